// Toffoli with its target on qubit 0.
OPENQASM 2.0;
include "qelib1.inc";
qreg q[3];
creg c[3];
ccx q[1],q[2],q[0];
measure q -> c;
