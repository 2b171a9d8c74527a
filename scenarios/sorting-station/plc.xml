<?xml version="1.0" encoding="utf-8"?>
<project xmlns="http://www.plcopen.org/xml/tc6_0201" xmlns:xhtml="http://www.w3.org/1999/xhtml">
  <fileHeader companyName="plcbip" productName="Sorting station" productVersion="1" creationDateTime="2026-12-21T00:00:00"/>
  <contentHeader name="Sorting station">
    <coordinateInfo>
      <fbd><scaling x="10" y="10"/></fbd>
      <ld><scaling x="10" y="10"/></ld>
      <sfc><scaling x="10" y="10"/></sfc>
    </coordinateInfo>
  </contentHeader>
  <types>
    <dataTypes/>
    <pous>
      <pou name="Sorter" pouType="program">
        <interface>
          <inputVars>
            <variable name="enable"><type><BOOL/></type></variable>
            <variable name="occupied"><type><BOOL/></type></variable>
            <variable name="at_sensors"><type><BOOL/></type></variable>
            <variable name="is_metallic"><type><BOOL/></type></variable>
            <variable name="is_red"><type><BOOL/></type></variable>
            <variable name="at_slide1"><type><BOOL/></type></variable>
            <variable name="at_slide2"><type><BOOL/></type></variable>
            <variable name="delivered"><type><BOOL/></type></variable>
          </inputVars>
          <outputVars>
            <variable name="feed"><type><BOOL/></type></variable>
            <variable name="belt"><type><BOOL/></type></variable>
            <variable name="push1"><type><BOOL/></type></variable>
            <variable name="push2"><type><BOOL/></type></variable>
          </outputVars>
          <localVars>
            <variable name="slide1"><type><BOOL/></type></variable>
            <variable name="slide2"><type><BOOL/></type></variable>
            <variable name="slide3"><type><BOOL/></type></variable>
          </localVars>
        </interface>
        <body>
          <LD>
            <comment localId="1" width="600" height="30">
              <position x="20" y="20"/>
              <content><xhtml:p>Choose the slide while the part is under the sensors.</xhtml:p></content>
            </comment>
            <leftPowerRail localId="2" width="10" height="20">
              <position x="20" y="80"/>
              <connectionPointOut formalParameter=""><relPosition x="10" y="10"/></connectionPointOut>
            </leftPowerRail>
            <contact localId="3" width="30" height="20">
              <position x="100" y="80"/>
              <connectionPointIn><relPosition x="0" y="10"/><connection refLocalId="2"><position x="100" y="90"/><position x="30" y="90"/></connection></connectionPointIn>
              <connectionPointOut><relPosition x="30" y="10"/></connectionPointOut>
              <variable>at_sensors</variable>
            </contact>
            <contact localId="4" width="30" height="20">
              <position x="220" y="80"/>
              <connectionPointIn><relPosition x="0" y="10"/><connection refLocalId="3"><position x="220" y="90"/><position x="130" y="90"/></connection></connectionPointIn>
              <connectionPointOut><relPosition x="30" y="10"/></connectionPointOut>
              <variable>is_metallic</variable>
            </contact>
            <coil localId="5" storage="set" width="30" height="20">
              <position x="520" y="80"/>
              <connectionPointIn><relPosition x="0" y="10"/><connection refLocalId="4"><position x="520" y="90"/><position x="250" y="90"/></connection></connectionPointIn>
              <connectionPointOut><relPosition x="30" y="10"/></connectionPointOut>
              <variable>slide1</variable>
            </coil>
            <contact localId="6" negated="true" width="30" height="20">
              <position x="220" y="130"/>
              <connectionPointIn><relPosition x="0" y="10"/><connection refLocalId="3"><position x="220" y="140"/><position x="190" y="140"/><position x="190" y="90"/><position x="130" y="90"/></connection></connectionPointIn>
              <connectionPointOut><relPosition x="30" y="10"/></connectionPointOut>
              <variable>is_metallic</variable>
            </contact>
            <contact localId="7" width="30" height="20">
              <position x="340" y="130"/>
              <connectionPointIn><relPosition x="0" y="10"/><connection refLocalId="6"><position x="340" y="140"/><position x="250" y="140"/></connection></connectionPointIn>
              <connectionPointOut><relPosition x="30" y="10"/></connectionPointOut>
              <variable>is_red</variable>
            </contact>
            <coil localId="8" storage="set" width="30" height="20">
              <position x="520" y="130"/>
              <connectionPointIn><relPosition x="0" y="10"/><connection refLocalId="7"><position x="520" y="140"/><position x="370" y="140"/></connection></connectionPointIn>
              <connectionPointOut><relPosition x="30" y="10"/></connectionPointOut>
              <variable>slide2</variable>
            </coil>
            <contact localId="9" negated="true" width="30" height="20">
              <position x="220" y="180"/>
              <connectionPointIn><relPosition x="0" y="10"/><connection refLocalId="3"><position x="220" y="190"/><position x="190" y="190"/><position x="190" y="90"/><position x="130" y="90"/></connection></connectionPointIn>
              <connectionPointOut><relPosition x="30" y="10"/></connectionPointOut>
              <variable>is_metallic</variable>
            </contact>
            <contact localId="10" negated="true" width="30" height="20">
              <position x="340" y="180"/>
              <connectionPointIn><relPosition x="0" y="10"/><connection refLocalId="9"><position x="340" y="190"/><position x="250" y="190"/></connection></connectionPointIn>
              <connectionPointOut><relPosition x="30" y="10"/></connectionPointOut>
              <variable>is_red</variable>
            </contact>
            <coil localId="11" storage="set" width="30" height="20">
              <position x="520" y="180"/>
              <connectionPointIn><relPosition x="0" y="10"/><connection refLocalId="10"><position x="520" y="190"/><position x="370" y="190"/></connection></connectionPointIn>
              <connectionPointOut><relPosition x="30" y="10"/></connectionPointOut>
              <variable>slide3</variable>
            </coil>
            <rightPowerRail localId="12" width="10" height="120">
              <position x="610" y="80"/>
              <connectionPointIn><relPosition x="0" y="10"/><connection refLocalId="5"><position x="610" y="90"/><position x="550" y="90"/></connection></connectionPointIn>
              <connectionPointIn><relPosition x="0" y="60"/><connection refLocalId="8"><position x="610" y="140"/><position x="550" y="140"/></connection></connectionPointIn>
              <connectionPointIn><relPosition x="0" y="110"/><connection refLocalId="11"><position x="610" y="190"/><position x="550" y="190"/></connection></connectionPointIn>
            </rightPowerRail>
            <comment localId="13" width="600" height="30">
              <position x="20" y="230"/>
              <content><xhtml:p>Forget the choice once the part has left the belt.</xhtml:p></content>
            </comment>
            <leftPowerRail localId="14" width="10" height="20">
              <position x="20" y="290"/>
              <connectionPointOut formalParameter=""><relPosition x="10" y="10"/></connectionPointOut>
            </leftPowerRail>
            <contact localId="15" width="30" height="20">
              <position x="100" y="290"/>
              <connectionPointIn><relPosition x="0" y="10"/><connection refLocalId="14"><position x="100" y="300"/><position x="30" y="300"/></connection></connectionPointIn>
              <connectionPointOut><relPosition x="30" y="10"/></connectionPointOut>
              <variable>delivered</variable>
            </contact>
            <coil localId="16" storage="reset" width="30" height="20">
              <position x="520" y="290"/>
              <connectionPointIn><relPosition x="0" y="10"/><connection refLocalId="15"><position x="520" y="300"/><position x="130" y="300"/></connection></connectionPointIn>
              <connectionPointOut><relPosition x="30" y="10"/></connectionPointOut>
              <variable>slide1</variable>
            </coil>
            <coil localId="17" storage="reset" width="30" height="20">
              <position x="520" y="340"/>
              <connectionPointIn><relPosition x="0" y="10"/><connection refLocalId="15"><position x="520" y="350"/><position x="490" y="350"/><position x="490" y="300"/><position x="130" y="300"/></connection></connectionPointIn>
              <connectionPointOut><relPosition x="30" y="10"/></connectionPointOut>
              <variable>slide2</variable>
            </coil>
            <coil localId="18" storage="reset" width="30" height="20">
              <position x="520" y="390"/>
              <connectionPointIn><relPosition x="0" y="10"/><connection refLocalId="15"><position x="520" y="400"/><position x="490" y="400"/><position x="490" y="300"/><position x="130" y="300"/></connection></connectionPointIn>
              <connectionPointOut><relPosition x="30" y="10"/></connectionPointOut>
              <variable>slide3</variable>
            </coil>
            <rightPowerRail localId="19" width="10" height="120">
              <position x="610" y="290"/>
              <connectionPointIn><relPosition x="0" y="10"/><connection refLocalId="16"><position x="610" y="300"/><position x="550" y="300"/></connection></connectionPointIn>
              <connectionPointIn><relPosition x="0" y="60"/><connection refLocalId="17"><position x="610" y="350"/><position x="550" y="350"/></connection></connectionPointIn>
              <connectionPointIn><relPosition x="0" y="110"/><connection refLocalId="18"><position x="610" y="400"/><position x="550" y="400"/></connection></connectionPointIn>
            </rightPowerRail>
            <comment localId="20" width="600" height="30">
              <position x="20" y="440"/>
              <content><xhtml:p>Push metal parts onto the first slide.</xhtml:p></content>
            </comment>
            <leftPowerRail localId="21" width="10" height="20">
              <position x="20" y="500"/>
              <connectionPointOut formalParameter=""><relPosition x="10" y="10"/></connectionPointOut>
            </leftPowerRail>
            <contact localId="22" width="30" height="20">
              <position x="100" y="500"/>
              <connectionPointIn><relPosition x="0" y="10"/><connection refLocalId="21"><position x="100" y="510"/><position x="30" y="510"/></connection></connectionPointIn>
              <connectionPointOut><relPosition x="30" y="10"/></connectionPointOut>
              <variable>slide1</variable>
            </contact>
            <contact localId="23" width="30" height="20">
              <position x="220" y="500"/>
              <connectionPointIn><relPosition x="0" y="10"/><connection refLocalId="22"><position x="220" y="510"/><position x="130" y="510"/></connection></connectionPointIn>
              <connectionPointOut><relPosition x="30" y="10"/></connectionPointOut>
              <variable>at_slide1</variable>
            </contact>
            <coil localId="24" width="30" height="20">
              <position x="520" y="500"/>
              <connectionPointIn><relPosition x="0" y="10"/><connection refLocalId="23"><position x="520" y="510"/><position x="250" y="510"/></connection></connectionPointIn>
              <connectionPointOut><relPosition x="30" y="10"/></connectionPointOut>
              <variable>push1</variable>
            </coil>
            <rightPowerRail localId="25" width="10" height="20">
              <position x="610" y="500"/>
              <connectionPointIn><relPosition x="0" y="10"/><connection refLocalId="24"><position x="610" y="510"/><position x="550" y="510"/></connection></connectionPointIn>
            </rightPowerRail>
            <comment localId="26" width="600" height="30">
              <position x="20" y="550"/>
              <content><xhtml:p>Push red plastic parts onto the second. All others ride to the end.</xhtml:p></content>
            </comment>
            <leftPowerRail localId="27" width="10" height="20">
              <position x="20" y="610"/>
              <connectionPointOut formalParameter=""><relPosition x="10" y="10"/></connectionPointOut>
            </leftPowerRail>
            <contact localId="28" width="30" height="20">
              <position x="100" y="610"/>
              <connectionPointIn><relPosition x="0" y="10"/><connection refLocalId="27"><position x="100" y="620"/><position x="30" y="620"/></connection></connectionPointIn>
              <connectionPointOut><relPosition x="30" y="10"/></connectionPointOut>
              <variable>slide2</variable>
            </contact>
            <contact localId="29" width="30" height="20">
              <position x="220" y="610"/>
              <connectionPointIn><relPosition x="0" y="10"/><connection refLocalId="28"><position x="220" y="620"/><position x="130" y="620"/></connection></connectionPointIn>
              <connectionPointOut><relPosition x="30" y="10"/></connectionPointOut>
              <variable>at_slide2</variable>
            </contact>
            <coil localId="30" width="30" height="20">
              <position x="520" y="610"/>
              <connectionPointIn><relPosition x="0" y="10"/><connection refLocalId="29"><position x="520" y="620"/><position x="250" y="620"/></connection></connectionPointIn>
              <connectionPointOut><relPosition x="30" y="10"/></connectionPointOut>
              <variable>push2</variable>
            </coil>
            <rightPowerRail localId="31" width="10" height="20">
              <position x="610" y="610"/>
              <connectionPointIn><relPosition x="0" y="10"/><connection refLocalId="30"><position x="610" y="620"/><position x="550" y="620"/></connection></connectionPointIn>
            </rightPowerRail>
            <comment localId="32" width="600" height="30">
              <position x="20" y="660"/>
              <content><xhtml:p>The belt stands still while a pusher is out.</xhtml:p></content>
            </comment>
            <leftPowerRail localId="33" width="10" height="20">
              <position x="20" y="720"/>
              <connectionPointOut formalParameter=""><relPosition x="10" y="10"/></connectionPointOut>
            </leftPowerRail>
            <contact localId="34" width="30" height="20">
              <position x="100" y="720"/>
              <connectionPointIn><relPosition x="0" y="10"/><connection refLocalId="33"><position x="100" y="730"/><position x="30" y="730"/></connection></connectionPointIn>
              <connectionPointOut><relPosition x="30" y="10"/></connectionPointOut>
              <variable>occupied</variable>
            </contact>
            <contact localId="35" negated="true" width="30" height="20">
              <position x="220" y="720"/>
              <connectionPointIn><relPosition x="0" y="10"/><connection refLocalId="34"><position x="220" y="730"/><position x="130" y="730"/></connection></connectionPointIn>
              <connectionPointOut><relPosition x="30" y="10"/></connectionPointOut>
              <variable>push1</variable>
            </contact>
            <contact localId="36" negated="true" width="30" height="20">
              <position x="340" y="720"/>
              <connectionPointIn><relPosition x="0" y="10"/><connection refLocalId="35"><position x="340" y="730"/><position x="250" y="730"/></connection></connectionPointIn>
              <connectionPointOut><relPosition x="30" y="10"/></connectionPointOut>
              <variable>push2</variable>
            </contact>
            <coil localId="37" width="30" height="20">
              <position x="520" y="720"/>
              <connectionPointIn><relPosition x="0" y="10"/><connection refLocalId="36"><position x="520" y="730"/><position x="370" y="730"/></connection></connectionPointIn>
              <connectionPointOut><relPosition x="30" y="10"/></connectionPointOut>
              <variable>belt</variable>
            </coil>
            <rightPowerRail localId="38" width="10" height="20">
              <position x="610" y="720"/>
              <connectionPointIn><relPosition x="0" y="10"/><connection refLocalId="37"><position x="610" y="730"/><position x="550" y="730"/></connection></connectionPointIn>
            </rightPowerRail>
            <comment localId="39" width="600" height="30">
              <position x="20" y="770"/>
              <content><xhtml:p>Feed one part at a time.</xhtml:p></content>
            </comment>
            <leftPowerRail localId="40" width="10" height="20">
              <position x="20" y="830"/>
              <connectionPointOut formalParameter=""><relPosition x="10" y="10"/></connectionPointOut>
            </leftPowerRail>
            <contact localId="41" width="30" height="20">
              <position x="100" y="830"/>
              <connectionPointIn><relPosition x="0" y="10"/><connection refLocalId="40"><position x="100" y="840"/><position x="30" y="840"/></connection></connectionPointIn>
              <connectionPointOut><relPosition x="30" y="10"/></connectionPointOut>
              <variable>enable</variable>
            </contact>
            <contact localId="42" negated="true" width="30" height="20">
              <position x="220" y="830"/>
              <connectionPointIn><relPosition x="0" y="10"/><connection refLocalId="41"><position x="220" y="840"/><position x="130" y="840"/></connection></connectionPointIn>
              <connectionPointOut><relPosition x="30" y="10"/></connectionPointOut>
              <variable>occupied</variable>
            </contact>
            <coil localId="43" width="30" height="20">
              <position x="520" y="830"/>
              <connectionPointIn><relPosition x="0" y="10"/><connection refLocalId="42"><position x="520" y="840"/><position x="250" y="840"/></connection></connectionPointIn>
              <connectionPointOut><relPosition x="30" y="10"/></connectionPointOut>
              <variable>feed</variable>
            </coil>
            <rightPowerRail localId="44" width="10" height="20">
              <position x="610" y="830"/>
              <connectionPointIn><relPosition x="0" y="10"/><connection refLocalId="43"><position x="610" y="840"/><position x="550" y="840"/></connection></connectionPointIn>
            </rightPowerRail>
          </LD>
        </body>
      </pou>
    </pous>
  </types>
  <instances>
    <configurations/>
  </instances>
</project>
