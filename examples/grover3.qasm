// Grover search on three qubits: two iterations find 111 with probability 121/128.
OPENQASM 2.0;
include "qelib1.inc";
qreg q[3];
creg c[3];

gate mark a,b,c { h c; ccx a,b,c; h c; }
gate diffuse a,b,c {
  h a; h b; h c; x a; x b; x c;
  mark a,b,c;
  x a; x b; x c; h a; h b; h c;
}

h q;
mark q[0],q[1],q[2];
diffuse q[0],q[1],q[2];
mark q[0],q[1],q[2];
diffuse q[0],q[1],q[2];
measure q -> c;
