(** What the theorems mean. Read this file, Protocol.v and a theorem's own file.
    It follows "Patterns" in certkit's docs/format.md, and knows nothing of any checker. *)

From Coq Require Export Reals List ZArith Bool.
Export ListNotations.

(** * Complex numbers *)

Record C := complex { re : R; im : R }.

Definition real (x : R) : C := complex x 0.
Definition add (a b : C) : C := complex (re a + re b) (im a + im b).
Definition mul (a b : C) : C := complex (re a * re b - im a * im b) (re a * im b + im a * re b).
Definition squared_modulus (a : C) : R := re a * re a + im a * im a.
Definition exp_i (theta : R) : C := complex (cos theta) (sin theta).

(** * States

    A basis state gives each qubit a bit, and a state gives each basis state an amplitude.
    Qubits that no gate names stand by, and change nothing. *)

Definition bits := nat -> bool.
Definition state := bits -> C.

Definition set (qubit : nat) (value : bool) (b : bits) : bits :=
  fun q => if q =? qubit then value else b q.

(** * Gates *)

Inductive angle :=
| Turns (k n : Z) (* 2 pi k / n *)
| Radians (theta : R)
| Minus (a : angle).

Fixpoint radians (a : angle) : R :=
  match a with
  | Turns k n => 2 * PI * IZR k / IZR n
  | Radians theta => theta
  | Minus a => - radians a
  end.

Inductive gate :=
| Hadamard (qubit : nat)
| Phase (qubit : nat) (a : angle) (* diag(1, exp(i a)) *)
| Sign (qubits : list nat) (* -1 where they are all 1: Z, CZ or CCZ *)
| Flip (controls : list nat) (target : nat). (* X, CNOT or Toffoli *)

Definition hadamard (q : nat) (psi : state) : state := fun b =>
  mul (real (/ sqrt 2))
    (add (psi (set q false b)) (mul (real (if b q then -1 else 1)) (psi (set q true b)))).

Definition phase_on (qubits : list nat) (theta : R) (psi : state) : state := fun b =>
  if forallb b qubits then mul (exp_i theta) (psi b) else psi b.

Definition flip (controls : list nat) (target : nat) (psi : state) : state := fun b =>
  if forallb b controls then psi (set target (negb (b target)) b) else psi b.

Definition act (g : gate) : state -> state :=
  match g with
  | Hadamard q => hadamard q
  | Phase q a => phase_on [q] (radians a)
  | Sign qubits => phase_on qubits PI
  | Flip controls target => flip controls target
  end.

(** The first gate of a list acts first. *)
Fixpoint run (gates : list gate) (psi : state) : state :=
  match gates with
  | [] => psi
  | g :: rest => run rest (act g psi)
  end.

(** The gates of a certificate's circuit, each up to a phase. [rz k n] turns by 2 pi k / n. *)
Module Named.
  Definition rz (k n : Z) q := [Phase q (Turns k n)].
  Definition h q := [Hadamard q].
  Definition x q := [Flip [] q].
  Definition z q := [Sign [q]].
  Definition y q := z q ++ x q.
  Definition s := rz 1 4.
  Definition sdg := rz (-1) 4.
  Definition t := rz 1 8.
  Definition tdg := rz (-1) 8.
  Definition cx a b := [Flip [a] b].
  Definition cz a b := [Sign [a; b]].
  Definition swap a b := cx a b ++ cx b a ++ cx a b.
  Definition ccx a b c := [Flip [a; b] c].
  Definition ccz a b c := [Sign [a; b; c]].
End Named.

(** * The brickwork *)

(** Whether a rung joins this row to the next, in this column of the whole brickwork. *)
Definition has_rung (column : N) (row : nat) : bool :=
  match (column mod 8)%N with
  | 2%N | 4%N => Nat.even row
  | 6%N | 0%N => Nat.odd row && (0 <? column)%N
  | _ => false
  end.

Definition rungs (rows : nat) (column : N) : list gate :=
  map (fun row => Sign [row; S row]) (filter (has_rung column) (seq 0 (rows - 1))).

(** The zero branch of a window. Each column has its rungs. Each but the last, the output, is
    then measured, which applies minus its angle and H to every row. *)
Definition window (rows columns : nat) (start : N) (angle_at : nat -> nat -> angle) : list gate :=
  flat_map (fun column =>
    rungs rows (start + N.of_nat column) ++
    if S column =? columns then [] else
    flat_map (fun row => [Phase row (Minus (angle_at row column)); Hadamard row]) (seq 0 rows))
  (seq 0 columns).

(** * To implement a circuit *)

(** X^x Z^z on each row. *)
Definition frame (rows : nat) (x z : list bool) : list gate :=
  flat_map (fun row =>
    (if nth row z false then Named.z row else []) ++ (if nth row x false then Named.x row else []))
  (seq 0 rows).

(** Put qubit q on row [layout[q]]. *)
Definition place (layout : list nat) (psi : state) : state :=
  fun b => psi (fun q => b (nth q layout q)).

Definition equal_up_to_phase (A B : state -> state) : Prop :=
  exists c, squared_modulus c = 1%R /\ forall psi b, A psi b = mul c (B psi b).

Record pattern := {
  rows : nat;
  columns : nat;
  start : N;
  zero_input : bool; (* the circuit starts in |0> and the brickwork in |+>, so H comes first *)
  alphabet : Z;
  angles : list (list Z); (* by row, then column; k means 2 pi k / alphabet *)
  frame_x : list bool;
  frame_z : list bool;
  layout_input : list nat;
  layout_output : list nat }.

Definition zero_branch (p : pattern) : list gate :=
  window (rows p) (columns p) (start p)
    (fun row column => Turns (nth column (nth row (angles p) []) 0%Z) (alphabet p)).

Definition opening (p : pattern) : list gate :=
  if zero_input p then map Hadamard (seq 0 (rows p)) else [].

Definition implements (p : pattern) (circuit : list gate) : Prop :=
  equal_up_to_phase
    (fun psi => run (zero_branch p) (place (layout_input p) psi))
    (fun psi => run (frame (rows p) (frame_x p) (frame_z p))
                  (place (layout_output p) (run (opening p ++ circuit) psi))).

(** On three rows that each keep their qubit, no real angles and no frame give the circuit. *)
Definition no_window (columns : nat) (start : N) (circuit : list gate) : Prop :=
  forall (theta : nat -> nat -> R) (x z : list bool),
  ~ equal_up_to_phase
      (run (window 3 columns start (fun row column => Radians (theta row column))))
      (run (circuit ++ frame 3 x z)).
