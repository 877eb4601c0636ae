"""What stands at the other end from the client: simulators, servers and Qiskit backends.

`session.play_rounds` simulates a run, and `hardware/` sends one to a real device.
"""
