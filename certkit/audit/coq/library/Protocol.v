(** What the theorems about a run mean. Read it after Statement.v.
    It follows the protocol of Broadbent, Fitzsimons and Kashefi, as certkit's client runs it. *)

From Certkit Require Export Statement.

(** * The client *)

Definition table (A : Type) := nat -> nat -> A. (* by row, then column *)
Definition bit (b : bool) : Z := if b then 1%Z else 0%Z.

(** The client's secrets for one vertex. *)
Record pad := {
  theta : Z; (* its qubit is sent turned by this many steps of the alphabet *)
  half_turn : bool; (* whether pi is added to its announced angle *)
  flipped : bool (* whether X is applied to it first, if it is an input or a dummy *) }.

(** X^x Z^z on each row. *)
Record pauli_frame := { x_bit : nat -> bool; z_bit : nat -> bool }.

Section Run.
  Variables (p : pattern) (secret : table pad) (reported : table bool).

  Definition all_rows := seq 0 (rows p).
  Definition last_column := columns p - 1.
  Definition steps (k : Z) : angle := Turns k (alphabet p).
  Definition in_brickwork (column : nat) : N := (start p + N.of_nat column)%N.
  Definition input_flips (row : nat) : bool := flipped (secret row 0).

  (** An X on one row of a rung leaves a Z on the other. *)
  Definition past_rung (f : pauli_frame) (upper : nat) : pauli_frame := {|
    x_bit := x_bit f;
    z_bit := fun row => xorb (z_bit f row)
      (xorb ((row =? upper) && x_bit f (S upper)) ((row =? S upper) && x_bit f upper)) |}.

  (** The frame that the client tracks in a column, after that column's rungs. *)
  Fixpoint tracked (column : nat) : pauli_frame :=
    fold_left past_rung (filter (has_rung (in_brickwork column)) (seq 0 (rows p - 1)))
      match column with
      | O => {| x_bit := input_flips; z_bit := fun _ => false |}
      | S previous =>
          let f := tracked previous in
          let outcome row := xorb (reported row previous) (half_turn (secret row previous)) in
          {| x_bit := fun row => xorb (z_bit f row) (outcome row); z_bit := x_bit f |}
      end.

  Definition padded (k : Z) (a : pad) : Z :=
    ((k + theta a + bit (half_turn a) * (alphabet p / 2)) mod alphabet p)%Z.

  (** The angle at which the client has a vertex measured, in steps of the alphabet. *)
  Definition announced (row column : nat) : Z :=
    let own := nth column (nth row (angles p) []) 0%Z in
    padded (if x_bit (tracked column) row then Z.opp own else own) (secret row column).

  (** What the client must undo on the output: the tracked frame, and the pattern's own. *)
  Definition output_x row := xorb (x_bit (tracked last_column) row) (nth row (frame_x p) false).
  Definition output_z row := xorb (z_bit (tracked last_column) row) (nth row (frame_z p) false).

  (** The result, by row, if the output column is read as these bits. *)
  Definition decoded (read : bits) : bits :=
    fun row => xorb (read row) ((row <? rows p) && output_x row).

  (** A state under a frame, and then under the thetas of one column. *)
  Definition hidden (x z : nat -> bool) (column : nat) : state -> state :=
    run (frame (rows p) (map x all_rows) (map z all_rows) ++
         map (fun row => Phase row (steps (theta (secret row column)))) all_rows).

  (** * An honest server *)

  (** Join the fresh qubit |0> + exp(i t)|1> to a row's qubit by CZ. Then measure the old one in the
      basis |0> +- exp(i d)|1>, with the given outcome. The fresh qubit takes its place.
      The result is not normalised, so its squared norm is that outcome's chance. *)
  Definition hop (row : nat) (t d : R) (outcome : bool) (psi : state) : state := fun b =>
    let fresh := mul (real (/ sqrt 2)) (if b row then exp_i t else real 1) in
    let joined (old : bool) :=
      mul (real (if old && b row then -1 else 1)) (mul (psi (set row old b)) fresh) in
    mul (real (/ sqrt 2))
      (add (joined false) (mul (mul (real (if outcome then -1 else 1)) (exp_i (- d)))
        (joined true))).

  (** The state of a column's qubits, once the columns before it are measured as reported. *)
  Fixpoint served (column : nat) (psi : state) : state :=
    run (rungs (rows p) (in_brickwork column))
      match column with
      | O => hidden (input_flips) (fun _ => false) 0 psi
      | S previous =>
          fold_left (fun phi row =>
            hop row (radians (steps (theta (secret row column))))
              (radians (steps (announced row previous))) (reported row previous) phi)
            all_rows (served previous psi)
      end.

  (** * Correctness *)

  (** Each measured vertex has either outcome with chance 1/2. *)
  Definition branch_amplitude : R := (/ sqrt 2) ^ (rows p * last_column).

  (** The server ends with the circuit's state, hidden only by what the client knows. So its
      output column decodes to each result with the circuit's own chance. *)
  Definition is_right_branch (circuit : list gate) : Prop :=
    let found psi := served last_column (place (layout_input p) psi) in
    let wanted psi := place (layout_output p) (run (opening p ++ circuit) psi) in
    equal_up_to_phase found
      (fun psi b => mul (real branch_amplitude) (hidden output_x output_z last_column (wanted psi)
        b))
    /\ forall psi read,
      squared_modulus (found psi read) =
      (branch_amplitude * branch_amplitude * squared_modulus (wanted psi (decoded read)))%R.
End Run.

Definition runs_correctly (p : pattern) (circuit : list gate) : Prop :=
  forall secret reported, is_right_branch p secret reported circuit.

Definition is_well_formed (p : pattern) : bool :=
  (0 <? columns p) && (0 <? alphabet p)%Z && Z.even (alphabet p).

(** Every branch of any pattern follows from its zero branch. *)
Definition branches_close : Prop := forall p circuit,
  is_well_formed p = true -> implements p circuit -> runs_correctly p circuit.

(** * Blindness *)

(** In a test, some vertices are dummies, and the pattern's angles are not used. *)
Inductive round := Computation | Test (is_dummy : table bool).

Definition announced_in (kind : round) p secret reported row column : Z :=
  match kind with
  | Computation => announced p secret reported row column
  | Test _ => padded p 0 (secret row column)
  end.

(** A dummy is sent as |0> or |1>. So is the input |0> of a pattern that takes any input. *)
Definition is_in_basis (kind : round) (p : pattern) : table bool :=
  match kind with
  | Computation => fun _ column => (column =? 0) && negb (zero_input p)
  | Test is_dummy => is_dummy
  end.

(** The amplitude of |b> in the qubit that the client sends for a vertex. *)
Definition sent kind p (row column : nat) (a : pad) (b : bool) : C :=
  if is_in_basis kind p row column then real (if eqb b (flipped a) then 1 else 0)
  else mul (real (/ sqrt 2)) (if b then exp_i (radians (steps p (theta a))) else real 1).

Definition vertices (p : pattern) : list (nat * nat) :=
  map (fun i => (i mod rows p, i / rows p)) (seq 0 (rows p * columns p)).

Definition put {A} (vertex : nat * nat) (a : A) (t : table A) : table A :=
  fun row column => if (row =? fst vertex) && (column =? snd vertex) then a else t row column.

Definition sum (terms : list R) : R := fold_right Rplus 0%R terms.

(** The mean of f, when each of these vertices gets one of the choices, independently. *)
Fixpoint mean {A} (choices : list A) vertices (f : table A -> R) (others : table A) : R :=
  match vertices with
  | [] => f others
  | v :: rest =>
      (sum (map (fun a => mean choices rest f (put v a others)) choices) / INR (length choices))%R
  end.

(** A linear functional on all the qubits, by its value on each basis state. *)
Definition functional := table bool -> C.

(** Its value on a product of one qubit for each vertex. *)
Fixpoint applied (K : functional) (qubit : table (bool -> C)) vertices : C :=
  match vertices with
  | [] => K (fun _ _ => false)
  | (row, column) :: rest =>
      let part b u := mul (K (put (row, column) b u)) (qubit row column b) in
      applied (fun u => add (part false u) (part true u)) qubit rest
  end.

(** A server has a functional for all the angles that it may hear, the bits that it may report, and
    the private record that it may keep. Given the angles, the squared modulus is the chance of
    those bits and that record. Every quantum strategy with a finite memory has this form. Nothing
    more is asked of a server, so it may even use angles before it hears them. *)
Definition server := table Z -> table bool -> nat -> functional.

Definition no_pad := {| theta := 0; half_turn := false; flipped := false |}.

Definition every_pad (p : pattern) : list pad :=
  flat_map (fun '(x, r) =>
    map (fun k => {| theta := Z.of_nat k; half_turn := r; flipped := x |})
      (seq 0 (Z.to_nat (alphabet p))))
  (list_prod [false; true] [false; true]).

(** The chance of all that a server sees, if the client draws its pads from these choices.
    It hears an angle for the output column too, which can only help it. *)
Definition chance_of_view choices kind p (K : server) heard reported record : R :=
  mean choices (vertices p) (fun secret =>
    let is_heard '(row, column) :=
      (announced_in kind p secret reported row column =? heard row column)%Z in
    let qubits row column := sent kind p row column (secret row column) in
    if forallb is_heard (vertices p)
    then squared_modulus (applied (K heard reported record) qubits (vertices p)) else 0%R)
  (fun _ _ => no_pad).

Definition is_blind_with (choices : list pad) (p : pattern) : Prop :=
  forall other, rows other = rows p -> columns other = columns p -> alphabet other = alphabet p ->
  forall kind other_kind K heard reported record,
  chance_of_view choices kind p K heard reported record =
  chance_of_view choices other_kind other K heard reported record.

(** No server can tell a round of this pattern from a test, or from another pattern of its shape. *)
Definition is_blind (p : pattern) : Prop := is_blind_with (every_pad p) p.

(** The definition is not empty: it fails for a client that has no pads. *)
Definition pads_are_needed : Prop :=
  exists p, is_well_formed p = true /\ ~ is_blind_with [no_pad] p.
