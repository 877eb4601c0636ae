// Toffoli with its target on qubit 1, the middle row.
OPENQASM 2.0;
include "qelib1.inc";
qreg q[3];
creg c[3];
ccx q[0],q[2],q[1];
measure q -> c;
