(** The twirl of one round: under the pads, a server acts as a mixture of honest ones that flip
    their reports.

    Write its functional in the basis of the honest server's functionals. Given the angles and the
    reports, the pads come to two uniform bits for each vertex. One moves the outcomes of a round
    with no pads. The other puts a sign on each basis element, so that the cross terms cancel. *)

From Certkit Require Export Branches Graph.

Open Scope C_scope.

Definition walsh (_ : vertex) (i j : bool) : C := root_half * sign (i && j).

Lemma walsh_real v i j : conjugate (walsh v i j) = walsh v i j.
Proof. destruct i, j; parts; ring. Qed.

Lemma walsh_symmetric v i j : walsh v i j = walsh v j i.
Proof. now destruct i, j. Qed.

Lemma walsh_orthogonal v i j :
  walsh v false i * walsh v false j + walsh v true i * walsh v true j =
    if eqb i j then one else zero.
Proof. pose proof root_two_squared. destruct i, j; parts; rewrite inverse_root_two; lra. Qed.

Lemma modulus_root_half : squared_modulus root_half = (/ 2)%R.
Proof.
  unfold root_half. rewrite modulus_real, inverse_root_two. pose proof root_two_squared; lra.
Qed.

Lemma modulus_if_set b t : squared_modulus (if_set b (exp_i t)) = 1%R.
Proof. destruct b; [apply modulus_exp_i | apply modulus_one]. Qed.

Section Round.
  Variable p : pattern.
  Hypothesis well_formed : is_well_formed p = true.
  Let vs := vertices p.
  Let all := bit_tables vs.
  Let distinct : NoDup vs := vertices_distinct p.

  (** * The honest server's basis *)

  (** The amplitude with which |j> gives the outcome i, at the angle 0. *)
  Definition reading (v : vertex) (i j : bool) : C :=
    if is_output p v then (if eqb i j then one else zero) else walsh v i j.

  Lemma reading_real v i j : conjugate (reading v i j) = reading v i j.
  Proof.
    unfold reading; destruct (is_output p v); [destruct i, j; parts; ring | apply walsh_real].
  Qed.

  Lemma reading_symmetric v i j : reading v i j = reading v j i.
  Proof. now destruct i, j. Qed.

  Lemma reading_orthogonal v i j :
    reading v false i * reading v false j + reading v true i * reading v true j =
    if eqb i j then one else zero.
  Proof.
    unfold reading; destruct (is_output p v);
      [destruct i, j; cbn [eqb]; ring | apply walsh_orthogonal].
  Qed.

  Definition turn_of (heard : table Z) (v : vertex) : R := radians (steps p (value_at heard v)).

  Definition coefficient (heard : table Z) (K : functional) : table bool -> C :=
    reflected vs reading (fun u =>
      K u * edge_sign p u * multiplied vs (fun v =>
        if_set (value_at u v) (exp_i (turn_of heard v)))).

  Lemma edge_sign_twice u : edge_sign p u * edge_sign p u = one.
  Proof. unfold edge_sign. now rewrite <- sign_xor, xorb_nilpotent. Qed.

  Lemma in_the_honest_basis heard K qubit :
    applied K qubit vs = added all (fun t => coefficient heard K t * graph_sum p (fun v b =>
      reading v (value_at t v) b * (if_set b (exp_i (- turn_of heard v)) * value_at qubit v b))).
  Proof.
    pose (w u := edge_sign p u * multiplied vs (fun v =>
      if_set (value_at u v) (exp_i (- turn_of heard v)) * value_at qubit v (value_at u v))).
    transitivity (added all (fun t => coefficient heard K t * reflected vs reading w t)).
    - unfold coefficient, all.
      rewrite (reflected_across _ _ reading_symmetric), applied_as_a_sum by easy.
      apply added_ext; intros u among.
      rewrite (reflected_twice _ distinct _ reading_symmetric reading_orthogonal) by easy. unfold w.
      rewrite multiplied_mul.
      set (there := multiplied vs (fun v => if_set _ (exp_i (turn_of _ _)))).
      set (back := multiplied vs (fun v => if_set _ _)).
      assert (undone : there * back = one).
      { unfold there, back. rewrite <- multiplied_mul. apply multiplied_ones; intros v _.
        destruct (value_at u v); cbn [if_set]; [apply exp_i_undone | ring]. }
      ring [undone (edge_sign_twice u)].
    - apply added_ext; intros t _. f_equal. apply added_ext; intros u _.
      unfold w, entry. fold vs. rewrite !multiplied_mul. ring.
  Qed.

  (** * A round with no pads *)

  Variable kind : round.

  Definition own_steps (v : vertex) : Z :=
    match kind with Computation => nth (snd v) (nth (fst v) (angles p) []) 0%Z | Test _ => 0%Z end.
  Definition prepared (v : vertex) (b : bool) : C :=
    if value_at (is_in_basis kind p) v then (if b then zero else one) else root_half.
  Definition plain_qubit (v : vertex) (b : bool) : C :=
    prepared v b * if_set b (exp_i (- radians (steps p (own_steps v)))).

  (** The amplitude of the outcomes y. *)
  Definition plain_amplitude (y : table bool) : C :=
    graph_sum p (fun v b => reading v (value_at y v) b * plain_qubit v b).

  (** In a computation, each measured vertex's outcome is corrected to 0. *)
  Definition revealed (y : table bool) : table bool :=
    match kind with
    | Computation => fun row column => (column =? last_column p) && y row column
    | Test _ => y
    end.

  (** The mean of g over the unpadded outcomes, if an honest server flips its reports by e. *)
  Definition effect (e : table bool) (g : table bool -> R) : R :=
    sum all (fun y =>
      g (revealed y) * squared_modulus (plain_amplitude (toggled e (revealed y))))%R.

  (** * The pads as a Pauli on each vertex *)

  Variable reported : table bool.

  Section Pads.
    Variable secret : table pad.

    Definition heard_with : table Z :=
      tabulated p 0%Z (value_at (announced_in kind p secret reported)).
    Definition qubits_with : table (bool -> C) := fun r c => sent kind p r c (secret r c).

    Definition x_pad : table bool := fun row column =>
      match kind with
      | Computation => x_bit (tracked p secret reported column) row
      | Test _ => flipped (secret row column)
      end.
    Definition z_pad (v : vertex) : bool := xorb (half_turn (value_at secret v)) (around p x_pad v).

    Definition signing (v : vertex) : bool := if is_output p v then z_pad v else value_at x_pad v.
    Definition moving (v : vertex) : bool := if is_output p v then value_at x_pad v else z_pad v.
    Definition unpadded : table bool :=
      tabulated p false (fun v => xorb (value_at reported v) (moving v)).

    Lemma announced_by_x v : value_at (announced_in kind p secret reported) v =
      padded p (if value_at x_pad v then Z.opp (own_steps v) else own_steps v) (value_at secret v).
    Proof. unfold value_at, x_pad, own_steps. destruct kind; [easy|]. now destruct (flipped _). Qed.

    Lemma x_in_the_first_column row : x_pad row 0 = flipped (secret row 0).
    Proof. unfold x_pad; destruct kind; [|easy]. cbn [tracked]. now rewrite rungs_keep_x. Qed.

    Definition qubit_phase (v : vertex) : C :=
      if value_at (is_in_basis kind p) v
      then if_set (value_at x_pad v) (exp_i (- turn_of heard_with v)) *
           sign (half_turn (value_at secret v) && value_at x_pad v)
      else if_set (value_at x_pad v) (exp_i (radians (steps p (own_steps v)))).

    Lemma padded_qubit v b : In v vs ->
      if_set b (exp_i (- turn_of heard_with v)) * value_at qubits_with v b =
      qubit_phase v * sign (half_turn (value_at secret v) && b) *
      plain_qubit v (xorb b (value_at x_pad v)).
    Proof.
      intros inside. destruct (well_formed_meaning p well_formed) as (_ & positive & even).
      unfold qubit_phase, plain_qubit, prepared.
      change (value_at qubits_with v b) with
        (if value_at (is_in_basis kind p) v
         then real (if eqb b (flipped (value_at secret v)) then 1 else 0)
         else root_half * if_set b (exp_i (radians (steps p (theta (value_at secret v)))))).
      destruct (value_at (is_in_basis kind p) v) eqn:in_basis.
      - replace (flipped (value_at secret v)) with (value_at x_pad v).
        + destruct b, (value_at x_pad v), (half_turn _); cbn [eqb xorb andb if_set sign];
            fold one zero; ring.
        + pose proof (x_in_the_first_column (fst v)) as first. revert in_basis first.
          unfold value_at, x_pad. destruct kind; [|easy]. now destruct (snd v).
      - unfold turn_of, heard_with. rewrite tabulated_inside, announced_by_x by easy.
        pose proof (announced_meaning _ (own_steps v) (theta (value_at secret v)) (value_at x_pad v)
          (half_turn (value_at secret v)) positive even) as adapted.
        pose proof (exp_i_undone (radians (steps p (own_steps v)))) as undone.
        unfold padded, steps in *. cbv zeta in adapted.
        destruct b, (value_at x_pad v), (half_turn _); cbn [xorb andb if_set sign] in *;
          ring [adapted undone].
    Qed.

    Definition pad_phase : C :=
      edge_sign p (tabulated p false (value_at x_pad)) * multiplied vs (fun v =>
        qubit_phase v * sign (half_turn (value_at secret v) && value_at x_pad v) *
        sign (is_output p v && z_pad v && value_at x_pad v)).

    Lemma modulus_pad_phase : squared_modulus pad_phase = 1%R.
    Proof.
      unfold pad_phase, edge_sign. rewrite modulus_mul, modulus_sign, multiplied_phases; [ring|].
      intro v. unfold qubit_phase. destruct (value_at (is_in_basis kind p) v);
        rewrite !modulus_mul, !modulus_sign, modulus_if_set; ring.
    Qed.

    Lemma padded_amplitude t :
      multiplied vs (fun _ => root_half) * graph_sum p (fun v b => reading v (value_at t v) b *
        (if_set b (exp_i (- turn_of heard_with v)) * value_at qubits_with v b)) =
      pad_phase * (entry vs walsh (tabulated p false signing) t *
                   plain_amplitude (toggled (toggled reported t) unpadded)).
    Proof.
      rewrite (graph_sum_toggled p well_formed (tabulated p false (value_at x_pad))) by easy.
      rewrite (graph_sum_scaled p (fun v =>
        qubit_phase v * sign (half_turn (value_at secret v) && value_at x_pad v) *
        sign (is_output p v && z_pad v && value_at x_pad v) * sign (signing v && value_at t v)) _
        (fun v b => reading v (value_at (toggled (toggled reported t) unpadded) v) b *
          plain_qubit v b)).
      - unfold pad_phase, entry, walsh, plain_amplitude. fold vs.
        rewrite (multiplied_ext vs (fun v => root_half * _)
          (fun v => root_half * sign (signing v && value_at t v)))
          by (intros; now rewrite tabulated_inside).
        rewrite !multiplied_mul. ring.
      - intros v b inside. rewrite padded_qubit, !value_toggled by easy. unfold unpadded.
        rewrite !tabulated_inside, (around_ext p well_formed _ x_pad) by
          (easy || intros; now rewrite tabulated_inside).
        unfold signing, moving, z_pad, reading, walsh.
        destruct (is_output p v), b, (value_at x_pad v), (half_turn _), (around p x_pad v),
          (value_at t v), (value_at reported v); cbn [xorb andb eqb sign]; ring.
    Qed.

    Lemma padded_chance K :
      squared_modulus (applied K qubits_with vs) =
      (INR (length all) * squared_modulus (reflected vs walsh (fun t =>
         (coefficient heard_with K t * plain_amplitude (toggled (toggled reported t) unpadded))%C)
         (tabulated p false signing)))%R.
    Proof.
      set (signed := reflected _ _ _ _).
      assert (E : multiplied vs (fun _ => root_half) * applied K qubits_with vs =
        pad_phase * signed).
      { unfold signed, reflected. rewrite (in_the_honest_basis heard_with), <- !added_scaled.
        apply added_ext; intros t _. pose proof (padded_amplitude t) as E.
        apply (f_equal (mul (coefficient heard_with K t))) in E.
        etransitivity; [|etransitivity; [exact E|]]; ring. }
      apply (f_equal squared_modulus) in E. rewrite !modulus_mul, modulus_pad_phase, Rmult_1_l in E.
      rewrite <- E, <- Rmult_assoc. rewrite <- (Rmult_1_l (squared_modulus _)) at 1. f_equal.
      unfold all, bit_tables. rewrite count_tables, pow_INR. clear. induction vs as [|v rest IH].
      - rewrite multiplied_nil, modulus_one. simpl; ring.
      - rewrite multiplied_cons, modulus_mul, modulus_root_half. simpl in *. lra.
    Qed.

    (** The client's corrections are made so that the Z on a measured vertex is its report. *)
    Lemma corrected v : kind = Computation -> In v vs -> is_output p v = false ->
      z_pad v = value_at reported v.
    Proof.
      destruct v as [row column], (well_formed_meaning p well_formed) as [size _].
      intros computing [inside early]%among_vertices measured%Nat.eqb_neq. simpl in measured.
      unfold z_pad, value_at. rewrite around_a_measured_vertex by (easy || lia).
      unfold x_pad; rewrite computing. cbn [fst snd].
      assert (next : x_bit (tracked p secret reported (S column)) row =
        xorb (z_bit (tracked p secret reported column) row)
             (xorb (reported row column) (half_turn (secret row column))))
        by (cbn [tracked]; now rewrite rungs_keep_x).
      rewrite next. change (fun r => x_bit ?f r) with (x_bit f).
      destruct column; cbn [tracked]; rewrite z_past_rungs, !rungs_keep_x; cbn [z_bit].
      - now destruct (across_rungs _ _ _), (half_turn _), (reported _ _).
      - now destruct (across_rungs _ _ _), (half_turn _), (reported _ _),
          (x_bit (tracked p secret reported column) row).
    Qed.

    (** A computation leaves the bit [flipped] unused after the first column. It fills the place
        of the outcome that was corrected. *)
    Definition drawn : table bool := tabulated p false (fun v =>
      match kind, is_output p v with
      | Computation, false => flipped (secret (fst v) (S (snd v)))
      | _, _ => xorb (value_at reported v) (moving v)
      end).

    Lemma revealed_drawn : revealed drawn = unpadded.
    Proof.
      pose proof corrected as corrections. unfold revealed, drawn, unpadded.
      destruct kind; [|easy]. extensionality row; extensionality column. unfold tabulated.
      destruct (inside_spec p row column); [|apply andb_false_r].
      change (column =? last_column p) with (is_output p (row, column)). unfold moving.
      destruct (is_output p (row, column)) eqn:E; [easy|]. now rewrite corrections, xorb_nilpotent.
    Qed.
  End Pads.

  (** * The angles and the two bits are uniform *)

  Definition every_heard := every_table (every_angle p) vs (fun _ _ => 0%Z).
  Definition uniform_parts secret :=
    (heard_with secret, (drawn secret, tabulated p false (signing secret))).

  Lemma parts_give_the_paulis first second : uniform_parts first = uniform_parts second ->
    forall v, In v vs ->
    value_at (x_pad first) v = value_at (x_pad second) v /\ z_pad first v = z_pad second v.
  Proof.
    intros [= _ moves%(f_equal revealed) signs] v inside. rewrite !revealed_drawn in moves.
    apply (f_equal (fun t => value_at t v)) in moves, signs. unfold unpadded in moves.
    rewrite !tabulated_inside in moves, signs by easy. apply xorb_move_l_r_1 in moves.
    rewrite <- xorb_assoc, xorb_nilpotent, xorb_false_l in moves. unfold moving, signing in *.
    now destruct (is_output p v).
  Qed.

  Lemma parts_give_the_flips first second : uniform_parts first = uniform_parts second ->
    forall v, In v vs ->
    flipped (value_at first v) = flipped (value_at second v).
  Proof.
    intros E [row column] inside. destruct (parts_give_the_paulis _ _ E _ inside) as [x _].
    unfold value_at in *; cbn [fst snd] in *.
    destruct column as [|previous]; [now rewrite !x_in_the_first_column in x|].
    injection E as _ spare _. apply (f_equal (fun t => value_at t (row, previous))) in spare.
    apply among_vertices in inside. unfold drawn in spare.
    rewrite !tabulated_inside in spare by (apply among_vertices; lia).
    replace (is_output p (row, previous)) with false in spare
      by (symmetry; apply Nat.eqb_neq; unfold last_column; simpl; lia).
    unfold x_pad in x. now destruct kind.
  Qed.

  Lemma parts_give_the_pads first second : In first (every_secret p) ->
    In second (every_secret p) ->
    uniform_parts first = uniform_parts second -> first = second.
  Proof.
    intros one other E. apply (tables_agree _ _ _ _ _ distinct one other). intros v inside.
    destruct (well_formed_meaning p well_formed) as (_ & positive & _).
    pose proof (parts_give_the_flips _ _ E v inside) as flips.
    destruct (parts_give_the_paulis _ _ E v inside) as [x z]. unfold z_pad in z.
    rewrite (around_ext p well_formed _ (x_pad second)) in z by apply (parts_give_the_paulis _ _ E).
    apply xorb_move_l_r_2 in z. rewrite xorb_assoc, xorb_nilpotent, xorb_false_r in z.
    injection E as heard _ _. apply (f_equal (fun t => value_at t v)) in heard.
    unfold heard_with in heard. rewrite !tabulated_inside, !announced_by_x, x in heard by easy.
    apply among_tables in one as [one _], other as [other _]; try easy.
    apply (fun H => pads_are_angles p _ (H v inside)) in one, other. unfold padded in heard.
    destruct (value_at first v) as [k r f], (value_at second v) as [k' r' f'];
      cbn [theta half_turn flipped] in *.
    subst. f_equal. rewrite !Z.mod_eq in heard by lia.
    match type of heard with (_ - _ * ?i = _ - _ * ?j)%Z => assert (i = j) by nia end. nia.
  Qed.

  Lemma parts_are_uniform :
    Permutation (map uniform_parts (every_secret p)) (list_prod every_heard (list_prod all all)).
  Proof.
    destruct (well_formed_meaning p well_formed) as (_ & positive & _).
    apply reordered; [| | | apply parts_give_the_pads].
    - apply tables_distinct; [apply pads_distinct | easy].
    - unfold every_secret, every_heard, all, bit_tables.
      now rewrite !prod_length, !count_tables, count_pads, !Nat.pow_mul_l.
    - intros secret _. repeat apply in_prod; try apply tabulated_bits.
      apply tabulated_among; intro v. rewrite announced_by_x.
      now apply among_angles, Z.mod_pos_bound.
  Qed.

  (** * The twirl *)

  Open Scope R_scope.

  Definition share : R := INR (length all) / INR (length (every_secret p)).

  Theorem twirl (K : table Z -> functional) g : In reported all ->
    mean (every_secret p) (fun secret =>
      g (unpadded secret) *
        squared_modulus (applied (K (heard_with secret)) (qubits_with secret) vs)) =
    sum every_heard (fun heard => sum all (fun e =>
      share * squared_modulus (coefficient heard (K heard) (toggled reported e)) * effect e g)).
  Proof.
    intros among.
    pose (term :=
      fun '(heard, (y, signs)) => share * (g (revealed y) * squared_modulus (reflected vs walsh
      (fun t => (coefficient heard (K heard) t *
                 plain_amplitude (toggled (toggled reported t) (revealed y)))%C) signs))).
    transitivity (sum (map uniform_parts (every_secret p)) term).
    - unfold mean, Rdiv. rewrite sum_map, Rmult_comm, <- sum_scaled. apply sum_ext; intros secret _.
      unfold term, uniform_parts, share. rewrite padded_chance, revealed_drawn. unfold Rdiv; ring.
    - rewrite (sum_permuted _ _ _ parts_are_uniform), sum_pairs. apply sum_ext; intros heard _.
      rewrite sum_pairs. unfold effect.
      erewrite (sum_ext all (fun e => _ * sum _ _)) by (intros; symmetry; apply sum_scaled).
      symmetry; rewrite sum_swap. apply sum_ext; intros y _. unfold term, all.
      rewrite !sum_scaled, (parseval vs distinct walsh walsh_real walsh_symmetric walsh_orthogonal).
      symmetry. rewrite <- (sum_toggled vs distinct reported _ among), <- !sum_scaled.
      apply sum_ext; intros e _. rewrite toggled_twice, modulus_mul. ring.
  Qed.

  Close Scope R_scope.
End Round.

Close Scope C_scope.
