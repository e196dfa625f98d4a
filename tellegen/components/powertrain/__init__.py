"""Powertrain components: engines, electric machines, transmissions and the driver.

- `engine`, `motor`: the combustion engine, and the motor and generator with their inverters.
- `driveline`: differential, gearbox, launch clutch and torque converter.
- `driving`: route, driver, brake blending and auxiliary loads.

Torque is positive where it drives the vehicle forwards, and a machine's electrical `power` where it is drawn.
Torque passes from port `a` towards the wheels, and the torque request the other way: a driveline component turns
the `demand` at its output into the `request` at its input.
"""
