(** A computation round with flipped reports still runs a unitary; with none, it runs the circuit.

    The sum over the graph state's basis is taken one column at a time. *)

From Certkit Require Export Twirl.

Definition column_of (c : nat) (t : table bool) : bits := fun row => t row c.

Open Scope C_scope.

Lemma layer_as_a_sum m c n : forall psi b t, (forall row, n <= row -> t row c = b row) ->
  added (every_table both (rev (map (fun row => (row, c)) (seq 0 n))) t) (fun u =>
    multiplied (seq 0 n) (fun row => m row (b row) (u row c)) * psi (column_of c u)) =
  layer m n psi b.
Proof.
  induction n as [|n IH]; intros psi b t beyond.
  - cbn [seq map rev every_table layer]. rewrite added_cons, added_nil, multiplied_nil.
    replace (column_of c t) with b by (extensionality row; symmetry; apply beyond; lia). ring.
  - rewrite seq_S, map_app, rev_app_distr. cbn [map rev app every_table layer Nat.add].
    rewrite added_flat_map. unfold on.
    rewrite <- (added_both (fun v => m n (b n) v * layer m n psi (set n v b))).
    apply added_ext; intros v _. rewrite <- (IH psi _ (put (n, c) v t)), <- added_scaled.
    + rewrite tables_put by (now intros (row & [= ->] & ?%in_seq)%in_rev%in_map_iff; lia).
      rewrite !added_map. apply added_ext; intros u _.
      rewrite multiplied_app, multiplied_cons, multiplied_nil, put_here.
      erewrite (multiplied_ext _ (fun row => m row (set n v b row) _))
        by (intros row ?%in_seq; rewrite set_elsewhere by lia; reflexivity).
      ring.
    + intros row later. unfold put, set; simpl. rewrite Nat.eqb_refl.
      destruct (Nat.eqb_spec row n); [easy | apply beyond; lia].
Qed.

Lemma rungs_as_signs uppers : forall psi b,
  run (map (fun row => Sign [row; S row]) uppers) psi b =
  multiplied uppers (fun row => sign (b row && b (S row))) * psi b.
Proof.
  induction uppers as [|u rest IH]; intros; cbn [map run act];
    rewrite ?multiplied_nil, ?multiplied_cons, ?IH, ?rung_meaning; ring.
Qed.

Lemma multiplied_constant {A} (l : list A) x : multiplied l (fun _ => real x) = real (x ^ length l).
Proof. induction l; [easy|]. rewrite multiplied_cons, IHl. parts; ring. Qed.

Section Shots.
  Variable p : pattern.
  Hypothesis well_formed : is_well_formed p = true.
  Let vs := vertices p.
  Let all := bit_tables vs.
  Let distinct : NoDup vs := vertices_distinct p.
  Let last := last_column p.
  Let before c := flat_map (in_column p) (seq 0 c).
  Let outputs := bit_tables (in_column p last).
  Let own row c := radians (steps p (own_steps p Computation (row, c))).

  Lemma latest_column_first c t :
    Permutation (every_table both (before (S c)) t)
                (flat_map (every_table both (before c)) (every_table both (in_column p c) t)).
  Proof.
    rewrite <- tables_app. apply tables_in_any_order; [easy | apply columns_distinct |].
    unfold before. rewrite seq_S, flat_map_app. simpl. rewrite app_nil_r.
    apply Permutation_app_comm.
  Qed.

  Lemma output_column_first : Permutation all (flat_map (every_table both (before last)) outputs).
  Proof.
    unfold all, vs, vertices. rewrite (proj1 (well_formed_meaning p well_formed)).
    apply latest_column_first.
  Qed.

  Lemma later_columns_stay c t u row column : In u (every_table both (before c) t) -> c <= column ->
    u row column = t row column.
  Proof.
    intros [_ outside]%among_tables later; [|apply columns_distinct]. apply (outside (row, column)).
    intros ?%among_columns; lia.
  Qed.

  Lemma other_vertices_stay c t u row column : In u (every_table both (in_column p c) t) ->
    rows p <= row \/ column <> c -> u row column = t row column.
  Proof.
    intros [_ outside]%among_tables other; [|apply column_distinct]. apply (outside (row, column)).
    intros ?%among_column; lia.
  Qed.

  Lemma one_column m c psi b t : (forall row, rows p <= row -> t row c = b row) ->
    added (every_table both (in_column p c) t) (fun u =>
      multiplied (all_rows p) (fun row => m row (b row) (u row c)) * psi (column_of c u)) =
    layer m (rows p) psi b.
  Proof.
    intros beyond. rewrite <- (layer_as_a_sum m c _ psi b t beyond).
    apply added_permuted, tables_in_any_order;
      [easy | apply column_distinct | apply Permutation_rev].
  Qed.

  (** * The state of each column *)

  Definition sent_input : state :=
    fun b => multiplied (all_rows p) (fun row => prepared p Computation (row, 0) (b row)).

  Section Flipped.
    Variable e : table bool.

    Definition flipped_matrix (c row : nat) : matrix :=
      fun i j => zero_matrix (own row c) i j * sign (e row c && j).

    Fixpoint flipped_state (c : nat) : state :=
      run (rungs (rows p) (in_brickwork p c))
        match c with
        | O => sent_input
        | S previous => layer (flipped_matrix previous) (rows p) (flipped_state previous)
        end.

    Let joined c (u : table bool) :=
      multiplied (upper_rows p c) (fun row => sign (u row c && u (S row) c)) *
      multiplied (all_rows p) (fun row => prepared p Computation (row, c) (u row c)).
    Let hopped c (u : table bool) :=
      multiplied (all_rows p) (fun row => flipped_matrix c row (u row (S c)) (u row c)).
    Let path c u :=
      multiplied (seq 0 c) (fun earlier => joined earlier u * hopped earlier u) * joined c u.

    Lemma paths_to_a_column c :
      forall t, (forall row column, rows p <= row -> t row column = false) ->
      added (every_table both (before c) t) (path c) =
      real ((/ sqrt 2) ^ (rows p * c)) * flipped_state c (column_of c t).
    Proof.
      induction c as [|c IH]; intros t beyond; cbn [flipped_state]; unfold rungs;
        rewrite rungs_as_signs; fold (upper_rows p 0); try fold (upper_rows p (S c)).
      - unfold before, path, joined, sent_input, column_of. cbn [seq flat_map every_table].
        rewrite added_cons, added_nil, multiplied_nil, Nat.mul_0_r. cbn [pow]. fold one. ring.
      - rewrite (added_permuted _ _ _ (latest_column_first c t)), added_flat_map.
        rewrite <- (one_column _ c _ _ t), <- !added_scaled
          by (intros; unfold column_of; now rewrite !beyond).
        apply added_ext; intros middle among.
        transitivity (joined (S c) t * multiplied (all_rows p) (fun row =>
          flipped_matrix c row (t row (S c)) (middle row c)) *
            added (every_table both (before c) middle) (path c)).
        + rewrite <- added_scaled. apply added_ext; intros u stays.
          assert (next : forall row, u row (S c) = t row (S c))
            by (intro; rewrite (later_columns_stay c middle u), (other_vertices_stay c t middle);
              auto).
          unfold path. rewrite seq_S, multiplied_app, multiplied_cons, multiplied_nil.
          cbn [Nat.add].
          replace (joined (S c) u) with (joined (S c) t)
            by (unfold joined; f_equal; apply multiplied_ext; intros; now rewrite !next).
          unfold hopped at 2. erewrite (multiplied_ext (all_rows p))
            by (intros; rewrite next, (later_columns_stay c middle u) by auto; reflexivity).
          ring.
        + rewrite IH by (intros; rewrite (other_vertices_stay c t); auto). unfold joined.
          change (fun row => prepared p Computation (row, S c) _) with (fun _ :
            nat => real (/ sqrt 2)).
          rewrite multiplied_constant. unfold all_rows at 1.
          rewrite seq_length, Nat.mul_succ_r, pow_add.
          replace (real (_ * _)) with (real ((/ sqrt 2) ^ (rows p * c)) *
            real ((/ sqrt 2) ^ rows p))
            by (parts; ring).
          unfold column_of. ring.
    Qed.

    Lemma a_term_is_a_path y u : (forall row c, c < last -> y row c = e row c) ->
      edge_sign p u * multiplied vs (fun v =>
        reading p v (value_at y v) (value_at u v) * plain_qubit p Computation v (value_at u v)) =
      multiplied (all_rows p) (fun row =>
        cover false false (- own row last) (y row last) (u row last)) *
      path last u.
    Proof.
      intros early. unfold edge_sign, vs, vertices.
      rewrite sign_of_parity, over_edges, multiplied_flat_map, <- multiplied_mul.
      rewrite (proj1 (well_formed_meaning p well_formed)), seq_S, multiplied_app, multiplied_cons,
        multiplied_nil.
      fold last. cbn [Nat.add]. rewrite (multiplied_ext _ _ (fun c => joined c u * hopped c u)).
      - rewrite Nat.eqb_refl. unfold in_column. rewrite multiplied_map.
        rewrite (multiplied_ext (all_rows p) _ (fun row =>
          prepared p Computation (row, last) (u row last) *
          cover false false (- own row last) (y row last) (u row last))).
        + unfold path. rewrite !multiplied_mul. unfold joined, value_at; cbn [fst snd]. ring.
        + intros row _. unfold reading, is_output, plain_qubit, cover, value_at, own; cbn [fst snd].
          fold last. rewrite Nat.eqb_refl.
          destruct (y row last), (u row last); cbn [xorb eqb andb sign]; ring.
      - intros c ?%in_seq. unfold joined, hopped, in_column, reading, is_output.
        rewrite multiplied_map.
        cbn [snd]. fold last. destruct (Nat.eqb_spec c last); [lia|].
        rewrite <- !(Rmul_assoc complex_ring), <- !multiplied_mul. f_equal.
        apply multiplied_ext; intros row _.
        unfold flipped_matrix, zero_matrix, walsh, plain_qubit, value_at, own; cbn [fst snd].
        rewrite early by lia. ring.
    Qed.

    Lemma plain_chance y : (forall row c, c < last -> y row c = e row c) ->
      (forall row, rows p <= row -> y row last = false) ->
      squared_modulus (plain_amplitude p Computation y) =
      (branch_amplitude p * branch_amplitude p *
        squared_modulus (flipped_state last (column_of last y)))%R.
    Proof.
      intros early beyond.
      replace (plain_amplitude p Computation y) with (real (branch_amplitude p) *
        covered (fun _ => false) (fun _ => false) (fun row => - own row last)%R (rows p)
          (flipped_state last) (column_of last y)).
      - rewrite covered_meaning, !modulus_mul, modulus_cover_phase, modulus_real, Rmult_1_l.
        do 3 f_equal.
        extensionality row. unfold shifted. now rewrite andb_false_r, xorb_false_r.
      - unfold plain_amplitude, graph_sum, covered.
        rewrite (added_permuted _ _ _ output_column_first), added_flat_map.
        rewrite <- (one_column _ last _ _ blank), <- added_scaled
          by (intros; symmetry; now apply beyond).
        apply added_ext; intros t among. fold vs.
        erewrite added_ext by (intros u stays; rewrite (a_term_is_a_path y u early);
          erewrite multiplied_ext
            by (intros; rewrite (later_columns_stay last t u) by auto; reflexivity);
          reflexivity).
        rewrite added_scaled, paths_to_a_column
          by (intros; rewrite (other_vertices_stay last blank); auto).
        unfold branch_amplitude, column_of. fold last. ring.
    Qed.

    Definition norm (psi : state) : R :=
      sum outputs (fun t => squared_modulus (psi (column_of last t))).

    Lemma input_is_normal : norm sent_input = 1%R.
    Proof.
      pose (square (v : vertex) b :=
        prepared p Computation (fst v, 0) b * conjugate (prepared p Computation (fst v, 0) b)).
      transitivity (re (added outputs (fun t =>
        multiplied (in_column p last) (fun v => square v (value_at t v))))).
      - apply sum_ext; intros t _. unfold square, in_column.
        rewrite multiplied_map, multiplied_mul, <- multiplied_conjugate.
        unfold squared_modulus, sent_input, column_of, value_at; simpl; ring.
      - unfold outputs. rewrite sum_of_products, multiplied_ones; [easy | | apply column_distinct].
        intros v _. unfold square, prepared. pose proof root_two_squared.
        destruct (value_at _ _); parts; rewrite ?inverse_root_two; lra.
    Qed.

    Lemma measuring_keeps_the_norm c psi : norm (layer (flipped_matrix c) (rows p) psi) = norm psi.
    Proof.
      pose (phases (t : table bool) := multiplied (all_rows p) (fun row =>
        if_set (t row last) (exp_i (- own row c)) * sign (e row c && t row last))).
      transitivity (sum outputs (fun a => squared_modulus
        (reflected (in_column p last) walsh (fun t => phases t * psi (column_of last t)) a))).
      - apply sum_ext; intros a among. f_equal. rewrite <- (one_column _ last _ _ blank)
          by (intros; symmetry; apply (other_vertices_stay last); auto).
        apply added_ext; intros t _. unfold entry, phases, in_column.
        rewrite multiplied_map, (Rmul_assoc complex_ring), <- multiplied_mul. f_equal.
        apply multiplied_ext; intros row _.
        unfold flipped_matrix, zero_matrix, walsh, column_of, value_at; cbn [fst snd].
        rewrite (andb_comm (a row last)). ring.
      - unfold outputs.
        rewrite (parseval _ (column_distinct p last) _ walsh_real walsh_symmetric walsh_orthogonal).
        apply sum_ext; intros t _. unfold phases. rewrite modulus_mul, multiplied_phases; [ring|].
        intro row. rewrite modulus_mul, modulus_if_set, modulus_sign; ring.
    Qed.

    Lemma states_are_normal c : norm (flipped_state c) = 1%R.
    Proof.
      assert (joining : forall column psi, norm (run (rungs (rows p) column) psi) = norm psi).
      { intros. apply sum_ext; intros t _. unfold rungs.
        rewrite rungs_as_signs, modulus_mul, multiplied_phases by (intro; apply modulus_sign). ring.
        }
      induction c; cbn [flipped_state]; rewrite joining;
        [apply input_is_normal | now rewrite measuring_keeps_the_norm].
    Qed.
  End Flipped.

  Close Scope C_scope.
  Open Scope R_scope.

  (** * The effect of flipped reports *)

  Lemma effect_by_the_state e g : In e all ->
    effect p Computation e g = branch_amplitude p * branch_amplitude p * sum all (fun y =>
      g (revealed p Computation y) *
        squared_modulus (flipped_state e last (column_of last (toggled e y)))).
  Proof.
    intros among. rewrite <- sum_scaled. apply sum_ext; intros y also. rewrite (plain_chance e).
    - unfold column_of, toggled, revealed. fold last. rewrite Nat.eqb_refl. cbn [andb]. ring.
    - intros row c early. unfold toggled, revealed. fold last.
      destruct (Nat.eqb_spec c last); [lia | apply xorb_false_l].
    - intros row beyond. assert (~ In (row, last) vs) by (intros ?%among_vertices; lia).
      apply (fun H => proj1 (among_bit_tables vs distinct _) H (row, last)) in among, also;
        try easy.
      unfold toggled, revealed, value_at in *; cbn [fst snd] in *.
      now rewrite among, also, andb_false_r.
  Qed.

  Lemma only_the_output_counts (h : bits -> R) :
    branch_amplitude p * branch_amplitude p * sum all (fun y => h (column_of last y)) =
    sum outputs (fun t => h (column_of last t)).
  Proof.
    rewrite (sum_permuted _ _ _ output_column_first), sum_flat_map, <- sum_scaled.
    apply sum_ext; intros t _. rewrite (sum_ext _ _ (fun _ => h (column_of last t))).
    - rewrite sum_constant, count_tables, pow_INR.
      replace (length (before last)) with (rows p * last)%nat.
      + unfold branch_amplitude. fold last. rewrite <- Rmult_assoc, <- !Rpow_mult_distr.
        replace (_ * INR _) with 1; [rewrite pow1; ring|].
        rewrite inverse_root_two. pose proof root_two_squared. simpl; lra.
      + unfold before. generalize 0%nat, last. intros first n; revert first.
        induction n; intro first; simpl; [lia|]. rewrite app_length, <- IHn.
        unfold in_column, all_rows. rewrite map_length, seq_length. lia.
    - intros u stays. f_equal. extensionality row. now apply (later_columns_stay last).
  Qed.

  Theorem shot_chances_add_up e : In e all -> effect p Computation e (fun _ => 1) = 1.
  Proof.
    intros among. rewrite effect_by_the_state by easy.
    pose (h b := 1 * squared_modulus (flipped_state e last b)). unfold all.
    pose proof (sum_toggled vs distinct e (fun y => h (column_of last y)) among) as moved.
    unfold h at 1 in moved. rewrite moved, only_the_output_counts.
    rewrite <- (states_are_normal e last). apply sum_ext; intros; apply Rmult_1_l.
  Qed.

  (** * With no flips *)

  Definition zeros (n : nat) : state := fun b => real (if existsb b (seq 0 n) then 0 else 1).

  Lemma hadamards_undo_plus n : forall x,
    run (map Hadamard (seq 0 n)) (fun _ => real (x * (/ sqrt 2) ^ n)) = fun b =>
      (real x * zeros n b)%C.
  Proof.
    induction n as [|n IH]; intro x; [extensionality b; parts; ring|].
    rewrite seq_S, map_app, run_app. cbn [pow]. rewrite <- Rmult_assoc, IH. extensionality b.
    cbn [map run act Nat.add]. unfold hadamard, zeros. rewrite seq_S, existsb_app.
    assert (others : forall v, existsb (set n v b) (seq 0 n) = existsb b (seq 0 n)).
    { intro v. apply eq_true_iff_eq. rewrite !existsb_exists.
      split; intros (q & inside & H); exists q; split; try easy; apply in_seq in inside;
        now rewrite set_elsewhere in * by lia. }
    rewrite !others. simpl existsb. rewrite inverse_root_two.
    destruct (existsb b (seq 0 n)), (b n); parts; field [root_two_squared].
  Qed.

  Lemma the_input_is_zeros : Permutation (layout_input p) (all_rows p) ->
    place (layout_input p) sent_input = sent_input /\ run (opening p) sent_input = zeros (rows p).
  Proof.
    intros permutation. unfold opening, sent_input, prepared, value_at.
    cbn [is_in_basis snd Nat.eqb andb].
    destruct (zero_input p); cbn [negb].
    - split; [easy|]. unfold root_half, all_rows. rewrite multiplied_constant, seq_length.
      rewrite <- (Rmult_1_l (_ ^ _)), hadamards_undo_plus. extensionality b. fold one; ring.
    - replace (fun b : bits => multiplied _ _) with (zeros (rows p)).
      + split; [|easy]. extensionality b. unfold place, zeros.
        replace (existsb _ _) with (existsb b (seq 0 (rows p))); [easy|].
        pose proof (Permutation_length permutation) as size. unfold all_rows in *.
        rewrite seq_length in size.
        apply eq_true_iff_eq. rewrite !existsb_exists. split; intros (q & inside & H).
        * rewrite <- permutation in inside. apply (In_nth _ _ 0%nat) in inside as (i & small & <-).
          exists i. split; [apply in_seq; lia | now rewrite (nth_indep _ i 0%nat)].
        * eexists; split; [|exact H]. rewrite <- permutation. apply nth_In.
          apply in_seq in inside; lia.
      + extensionality b. unfold zeros, all_rows.
        induction (seq 0 (rows p)) as [|q rest IH]; [easy|].
        rewrite multiplied_cons, <- IH. simpl existsb. destruct (b q); cbn [orb]; fold zero; ring.
  Qed.

  Lemma unflipped_is_ideal c : flipped_state blank c = ideal p c sent_input.
  Proof.
    induction c as [|c IH]; [easy|]. cbn [flipped_state ideal]. rewrite IH. f_equal.
    rewrite (gates_by_row _ _ _ _ (fun q => zero_meaning q _)). f_equal.
    extensionality row; extensionality i; extensionality j.
    unfold flipped_matrix, blank, own; cbn [andb sign own_steps fst snd]. ring.
  Qed.

  Variable is_wrong : bits -> bool.

  Definition gives_wrong (y : table bool) : bool :=
    is_wrong (shifted (fun row => nth row (frame_x p) false) (rows p) (column_of last y)).
  Definition wrong_chance (e : table bool) : R :=
    effect p Computation e (fun y => if gives_wrong y then 1 else 0).

  Lemma shot_is_wrong_meaning secret reported : In reported all ->
    shot_is_wrong p is_wrong secret reported = gives_wrong (unpadded p Computation reported secret).
  Proof.
    intros among. destruct (well_formed_meaning p well_formed) as [size _].
    unfold shot_is_wrong, gives_wrong. f_equal. extensionality row.
    unfold decoded, shifted, column_of, unpadded, tabulated, is_inside, moving, is_output, output_x.
    cbn [snd]. fold last. rewrite Nat.eqb_refl, (proj2 (Nat.ltb_lt last _)) by lia.
    destruct (Nat.ltb_spec row (rows p)); cbn [andb]; [symmetry; apply xorb_assoc|]. f_equal.
    apply (proj1 (among_bit_tables vs distinct _) among (row, last)). intros ?%among_vertices; lia.
  Qed.

  Theorem undisturbed_shot circuit : Permutation (layout_input p) (all_rows p) ->
    implements p circuit ->
    wrong_chance blank = own_error p is_wrong circuit.
  Proof.
    intros [placed opened]%the_input_is_zeros (c & unit & implementing).
    destruct (well_formed_meaning p well_formed) as [size _].
    pose (x := tabulated p false (fun v => nth (fst v) (frame_x p) false)).
    pose (h b := if is_wrong b
      then squared_modulus (place (layout_output p) (run circuit (zeros (rows p))) b) else 0).
    change (own_error p is_wrong circuit) with (sum outputs (fun t => h (column_of last t))).
    unfold wrong_chance.
    rewrite effect_by_the_state, <- only_the_output_counts by apply blank_among.
    f_equal. unfold all.
    rewrite <- (sum_toggled vs distinct x (fun y => h _)) by apply tabulated_bits.
    apply sum_ext; intros y _.
    rewrite unflipped_is_ideal, <- ideal_is_the_zero_branch, <- placed, implementing by easy.
    rewrite frame_meaning, covered_meaning, !modulus_mul, unit, modulus_cover_phase, run_app,
      opened.
    replace (column_of last (toggled blank y)) with (column_of last y)
      by (extensionality row; symmetry; apply xorb_false_r).
    unfold gives_wrong, h.
    replace (column_of last (revealed p Computation y)) with (column_of last y)
      by (unfold column_of, revealed; now rewrite Nat.eqb_refl).
    replace (shifted _ _ _) with (column_of last (toggled x y)); [destruct (is_wrong _); ring|].
    extensionality row. unfold shifted, column_of, toggled, x, tabulated, is_inside.
    rewrite (proj2 (Nat.ltb_lt last _)) by lia. now destruct (row <? rows p).
  Qed.

  Close Scope R_scope.
End Shots.
