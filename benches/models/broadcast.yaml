name: One sender, and receivers that all take its value
constants: {N: 10}

types:
  Sender:
    variables: {value: DINT}
    ports: {send: [value]}
    transitions:
      - {port: send, do: "value := value + 1"}
  Receiver:
    variables: {latest: DINT, heard: DINT}
    ports: {hear: [latest]}
    transitions:
      - {port: hear, do: "heard := heard + 1"}

components:
  sender: {type: Sender}
  receiver: {type: Receiver, count: N}

connectors:
  news:
    broadcast:
      from: sender.send
      to:
        - {for: i IN 0..N-1, port: "receiver[i].hear", do: "receiver[i].latest := sender.value"}
