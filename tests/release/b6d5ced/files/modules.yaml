format: tellegen-model
version: 1

subsystems:
  Module:
    parameters:
      size: {unit: Ah, above: 0, description: Capacity of one cell}
    parts:
      cell: {type: Battery, preset: a123, capacity: size, series: 4}
      busbar: {type: Resistor, resistance: 1 mohm}
    connections:
      - [cell.p, busbar.n]
    expose: {p: busbar.p, n: cell.n, soc: cell.soc}

parts:
  new: {type: Module, size: 2.5 Ah}
  worn: {type: Module, size: 2 Ah, busbar.resistance: 3 mohm, initial: {soc: 0.8}}
  pack:
    type: BatteryPack
    cell: {type: Battery, preset: a123}
    series: 3
    cell1.capacity: 2.2 Ah
  load: {type: PowerLoad, power: 60 W}

connections:
  - [load.p, new.p]
  - [new.n, worn.p]
  - [worn.n, pack.p]
  - [pack.n, load.n]

run: {stop: 20 min, interval: 10 s}
outputs: [new.soc, worn.soc, "pack.cell*.soc"]
