<?xml version="1.0" encoding="utf-8"?>
<project xmlns="http://www.plcopen.org/xml/tc6_0200">
  <types><dataTypes/><pous/></types>
  <instances><configurations>
    <configuration name="Device">
      <resource name="Application">
        <task name="MainTask" interval="PT0.02S" priority="1"><pouInstance name="PLC_PRG" typeName=""/></task>
        <globalVars name="GVL">
          <variable name="recipe">
            <type><derived name="Batch"/></type>
            <initialValue><structValue><value member="doses"><arrayValue>
              <value repetitionValue="2"><simpleValue value="3"/></value>
              <value><simpleValue value="40"/></value>
            </arrayValue></value></structValue></initialValue>
          </variable>
        </globalVars>
        <addData>
          <data name="http://www.3s-software.com/plcopenxml/datatype">
            <dataType name="Batch"><baseType><struct>
              <variable name="doses">
                <type><array><dimension lower="1" upper="3"/><baseType><INT/></baseType></array></type>
              </variable>
              <variable name="grade">
                <type><derived name="Quality"/></type>
                <initialValue><simpleValue value="Fine"/></initialValue>
              </variable>
            </struct></baseType></dataType>
          </data>
          <data name="http://www.3s-software.com/plcopenxml/datatype">
            <dataType name="Quality"><baseType><enum><values>
              <value name="Coarse" value="1"/><value name="Fine" value="5"/>
            </values></enum></baseType></dataType>
          </data>
          <data name="http://www.3s-software.com/plcopenxml/pou">
            <pou name="PLC_PRG" pouType="program">
              <interface><localVars><variable name="q"><type><INT/></type></variable></localVars></interface>
              <body><FBD>
                <inVariable localId="10000000001"><expression>q + GVL.recipe.doses[2]</expression></inVariable>
                <inVariable localId="10000000002"><expression>recipe.doses[3]</expression></inVariable>
                <inVariable localId="10000000003"><expression>recipe.grade &lt;&gt; Coarse</expression></inVariable>
                <block localId="10000000004" typeName="ADD">
                  <inputVariables>
                    <variable formalParameter="EN"><connectionPointIn><connection refLocalId="10000000003"/></connectionPointIn></variable>
                    <variable formalParameter="In2"><connectionPointIn><connection refLocalId="10000000001"/></connectionPointIn></variable>
                    <variable formalParameter="In3"><connectionPointIn><connection refLocalId="10000000002"/></connectionPointIn></variable>
                  </inputVariables>
                  <outputVariables>
                    <variable formalParameter="ENO"><connectionPointOut/></variable>
                    <variable formalParameter="Out2"><connectionPointOut><expression>q</expression></connectionPointOut></variable>
                  </outputVariables>
                </block>
              </FBD></body>
            </pou>
          </data>
          <data name="http://www.3s-software.com/plcopenxml/pou">
            <pou name="Drive" pouType="functionBlock">
              <body><ST><xhtml xmlns="http://www.w3.org/1999/xhtml"/></ST>
                <addData><data name="http://www.3s-software.com/plcopenxml/cfc"><CFC/></data></addData>
              </body>
              <addData><data name="http://www.3s-software.com/plcopenxml/method"><Method name="Halt"/></data></addData>
            </pou>
          </data>
        </addData>
      </resource>
    </configuration>
  </configurations></instances>
</project>
