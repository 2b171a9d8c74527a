# A tank without software, against a PLC that runs filler.st. The first command stands in for it:
#   plcbip serve scenarios/commissioning/filler.st --modbus 5020
#   plcbip serve scenarios/commissioning --http 8080
version: 1
name: Tank against a PLC

platform: {tick: 100ms}

types:
  Tank:
    variables: {level: INT := 50, filling: BOOL}
    ports: [tick]
    transitions:
      - {port: tick, do: "level := LIMIT(0, level + SEL(filling, -1, 2), 120)"}

components: {tank: Tank}

modbus:
  client:
    address: 127.0.0.1:5020
    read: {"%QX0.0": tank.filling}
    write: {"%MW0": tank.level}

properties:
  never_spills: {always: tank.level <= 100}

plot: [tank.level, tank.filling]
