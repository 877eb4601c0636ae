(** What the theorems about a run mean. Read it after Statement.v.
    It follows the protocol of Broadbent, Fitzsimons and Kashefi, with the test rounds of Leichtle,
    Music, Kashefi and Ollivier, as certkit's client runs it. *)

From Coq Require Export Permutation.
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
  Definition upper_rows column := filter (has_rung (in_brickwork column)) (seq 0 (rows p - 1)).
  Definition input_flips (row : nat) : bool := flipped (secret row 0).

  (** An X on one row of a rung leaves a Z on the other. *)
  Definition past_rung (f : pauli_frame) (upper : nat) : pauli_frame := {|
    x_bit := x_bit f;
    z_bit := fun row => xorb (z_bit f row)
      (xorb ((row =? upper) && x_bit f (S upper)) ((row =? S upper) && x_bit f upper)) |}.

  (** The frame that the client tracks in a column, after that column's rungs. *)
  Fixpoint tracked (column : nat) : pauli_frame :=
    fold_left past_rung (upper_rows column)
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

(** What the theorems for any pattern ask of it. The claim of each pattern that can run says so. *)
Definition is_runnable (p : pattern) : Prop :=
  is_well_formed p = true /\ Permutation (layout_input p) (all_rows p).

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

Notation vertex := (nat * nat)%type.
Definition in_column p (column : nat) : list vertex := map (fun row => (row, column)) (all_rows p).
Definition vertices (p : pattern) : list vertex := flat_map (in_column p) (seq 0 (columns p)).

Definition put {A} (v : vertex) (a : A) (t : table A) : table A :=
  fun row column => if (row =? fst v) && (column =? snd v) then a else t row column.

(** All the ways to give each of these vertices one of the choices. *)
Fixpoint every_table {A} (choices : list A) vertices (others : table A) : list (table A) :=
  match vertices with
  | [] => [others]
  | v :: rest => flat_map (fun a => every_table choices rest (put v a others)) choices
  end.

Definition sum {A} (all : list A) (f : A -> R) : R := fold_right Rplus 0%R (map f all).
Definition mean {A} (all : list A) (f : A -> R) : R := (sum all f / INR (length all))%R.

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
  mean (every_table choices (vertices p) (fun _ _ => no_pad)) (fun secret =>
    let is_heard '(row, column) :=
      (announced_in kind p secret reported row column =? heard row column)%Z in
    let qubits row column := sent kind p row column (secret row column) in
    if forallb is_heard (vertices p)
    then squared_modulus (applied (K heard reported record) qubits (vertices p)) else 0%R).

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

(** * Soundness *)

Definition both := [false; true]. (* the values of a bit *)
Definition value_at {A} (t : table A) (v : vertex) : A := t (fst v) (snd v).
Definition same (v w : vertex) : bool := (fst v =? fst w) && (snd v =? snd w).

(** The XOR, and the product, of f over a list. *)
Definition parity {A} (all : list A) (f : A -> bool) : bool := fold_right xorb false (map f all).
Definition multiplied {A} (all : list A) (f : A -> C) : C := fold_right mul (real 1) (map f all).

(** All the lists of n choices. *)
Fixpoint sequences {A} (choices : list A) (n : nat) : list (list A) :=
  match n with
  | O => [[]]
  | S n => flat_map (fun a => map (cons a) (sequences choices n)) choices
  end.

(** All the ways to shuffle the rounds. A test is [true], and a computation, or shot, is [false]. *)
Definition orders (shots tests : nat) : list (list bool) :=
  filter (fun order => count_occ bool_dec order true =? tests) (sequences both (shots + tests)).

(** What a server hears and reports in one round. *)
Notation view := (table Z * table bool)%type.

(** A server of a whole run is a list of these, with one for each private record that it may keep.
    Like a [server] of one round, each takes the views, and is then a functional on all the qubits.
    Its arguments list the rounds. A quantum strategy gives one for each of its Kraus operators and
    each basis state of its memory. *)
Definition run_functional := list view -> list (table bool) -> C.

Section Verified.
  Variables (p : pattern) (is_wrong : bits -> bool).

  Definition is_inside row column := (row <? rows p) && (column <? columns p).
  Definition is_output (v : vertex) := snd v =? last_column p.
  Definition every_secret := every_table (every_pad p) (vertices p) (fun _ _ => no_pad).
  Definition every_report := every_table both (vertices p) (fun _ _ => false).

  Definition edges : list (vertex * vertex) :=
    flat_map (fun column =>
      map (fun row => ((row, column), (S row, column))) (upper_rows p column) ++
      if column =? last_column p then []
      else map (fun row => ((row, column), (row, S column))) (all_rows p))
    (seq 0 (columns p)).

  (** The parity of x over the neighbours of v. *)
  Definition around (x : table bool) (v : vertex) : bool :=
    parity edges (fun '(a, b) => xorb (same v a && value_at x b) (same v b && value_at x a)).

  (** A test's dummies are the squares of one colour on a chessboard. The others are its traps. *)
  Definition dummies (colour : bool) : table bool :=
    fun row column => xorb colour (Nat.odd (row + column)).

  (** A trap must report its half turn, flipped by each neighbour in |1>. The output column is read
      in the computational basis, so there a dummy must report its own bit. *)
  Definition test_fails colour (secret : table pad) (reported : table bool) : bool :=
    let ones row column := flipped (secret row column) in
    existsb (fun v =>
      if is_output v
      then value_at (dummies colour) v && xorb (value_at reported v) (value_at ones v)
      else negb (value_at (dummies colour) v) &&
           xorb (value_at reported v) (xorb (half_turn (value_at secret v)) (around ones v)))
    (vertices p).

  Definition shot_is_wrong (secret : table pad) (reported : table bool) : bool :=
    is_wrong (decoded p secret reported (fun row => reported row (last_column p))).

  (** The chance of one private record, and of an event about the numbers of failed tests and wrong
      shots, if the rounds come in this order. Each round has a new colour and new pads. K is
      applied to the first round's view and qubits, which leaves a functional on the later ones. *)
  Fixpoint chance_in (order : list bool) (K : run_functional) (event : nat -> nat -> bool) : R :=
    match order with
    | [] => if event 0 0 then squared_modulus (K [] []) else 0%R
    | is_test :: later =>
        mean both (fun colour => mean every_secret (fun secret => sum every_report (fun reported =>
          let kind := if is_test then Test (dummies colour) else Computation in
          let heard row column :=
            if is_inside row column then announced_in kind p secret reported row column else 0%Z in
          let qubits row column := sent kind p row column (secret row column) in
          chance_in later
            (fun views others =>
               applied (fun u => K ((heard, reported) :: views) (u :: others)) qubits (vertices p))
            (fun failed wrong =>
               if is_test then event (Nat.b2n (test_fails colour secret reported) + failed) wrong
               else event failed (Nat.b2n (shot_is_wrong secret reported) + wrong)))))
    end.

  (** The chance of that event in a whole run, whatever the order and the record. *)
  Definition chance shots tests (K : list run_functional) event : R :=
    mean (orders shots tests) (fun order => sum K (fun each => chance_in order each event)).

  (** All that is asked of a server is that its chances add up to 1, on average over the client's
      secrets. That admits more servers than physics does. *)
  Definition is_a_server shots tests K : Prop := chance shots tests K (fun _ _ => true) = 1%R.

  (** The chance that the circuit itself gives a wrong result, from |0...0>. *)
  Definition own_error (circuit : list gate) : R :=
    let zeros b := real (if existsb b (all_rows p) then 0 else 1) in
    sum (every_table both (in_column p (last_column p)) (fun _ _ => false)) (fun read =>
      let result row := read row (last_column p) in
      if is_wrong result
      then squared_modulus (place (layout_output p) (run circuit zeros) result) else 0%R).

  (** The honest server does a CZ on each edge, and then measures each vertex in the basis
      |0> +- exp(i d)|1>, for the angle d that it heard. It reads the output column in |0>, |1>. *)
  Definition honest_round '((heard, reported) : view) : functional := fun u =>
    mul (real (if parity edges (fun '(a, b) => value_at u a && value_at u b) then -1 else 1))
      (multiplied (vertices p) (fun v =>
         if is_output v then real (if eqb (value_at u v) (value_at reported v) then 1 else 0)
         else mul (real ((if value_at u v && value_at reported v then -1 else 1) / sqrt 2))
                (if value_at u v then exp_i (- radians (steps p (value_at heard v))) else real 1))).

  Definition honest : list run_functional :=
    [fun views basis => multiplied (combine views basis) (fun '(seen, u) => honest_round seen u)].
End Verified.

(** Take any runnable pattern, and call any results wrong that its circuit gives with chance [error]
    at most. Then [soundness_error] bounds the chance that a server fails no more than [tolerated]
    tests, and yet makes more than half of the shots wrong. *)
Definition is_sound (shots tests tolerated : N) (error soundness_error : R) : Prop :=
  forall p circuit is_wrong K,
  is_runnable p -> implements p circuit -> (own_error p is_wrong circuit <= error)%R ->
  is_a_server p is_wrong (N.to_nat shots) (N.to_nat tests) K ->
  (chance p is_wrong (N.to_nat shots) (N.to_nat tests) K
     (fun failed wrong => (failed <=? N.to_nat tolerated) && (N.to_nat shots <? 2 * wrong))
   <= soundness_error)%R.

(** The definition is not empty: the honest server is a server, and it never fails a test. *)
Definition honest_passes : Prop := forall p is_wrong shots tests, is_well_formed p = true ->
  is_a_server p is_wrong shots tests (honest p) /\
  chance p is_wrong shots tests (honest p) (fun failed _ => failed =? 0) = 1%R.

(** And each of its shots has the circuit's own distribution, as in [runs_correctly]. *)
Definition honest_runs_the_circuit : Prop := forall p circuit is_wrong,
  is_runnable p -> implements p circuit ->
  chance p is_wrong 1 0 (honest p) (fun _ wrong => wrong =? 1) = own_error p is_wrong circuit.
