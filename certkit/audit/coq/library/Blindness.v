(** Whatever the pattern, the angles are uniform, and the qubits completely mixed given the angles.

    A vertex's angle depends only on its own pad and on earlier columns. So the pads can be averaged
    from the last vertex back, and each leaves one completely mixed qubit. *)

From Certkit Require Export Vertices.

Open Scope R_scope.

(** * Means, one vertex at a time *)

Definition is_an_angle (n k : Z) : bool := (0 <=? k)%Z && (k <? n)%Z.

(** Exactly one theta gives each angle. *)
Lemma sum_over_theta n g h heard (f : Z -> R) : (0 < n)%Z ->
  sum (seq 0 (Z.to_nat n))
    (fun i => if ((g + Z.of_nat i + h) mod n =? heard)%Z then f (Z.of_nat i) else 0) =
  if is_an_angle n heard then f ((heard - g - h) mod n)%Z else 0.
Proof.
  intros positive. pose proof (fun k => Z.mod_pos_bound k n positive) as bound.
  destruct (is_an_angle n heard) eqn:range; unfold is_an_angle in range.
  - apply andb_prop in range as [?%Z.leb_le ?%Z.ltb_lt]. pose proof (bound (heard - g - h)%Z).
    set (k := Z.to_nat ((heard - g - h) mod n)).
    rewrite (sum_ext _ _ (fun i => if i =? k then f (Z.of_nat i) else 0)).
    + rewrite sum_single. unfold k.
      destruct (Nat.ltb_spec (Z.to_nat ((heard - g - h) mod n)) (Z.to_nat n));
        [now rewrite Z2Nat.id by lia | lia].
    + intros i inside%in_seq. destruct (Nat.eqb_spec i k) as [-> | other]; unfold k in *.
      * rewrite Z2Nat.id by lia.
        replace (g + (heard - g - h) mod n + h)%Z with ((heard - g - h) mod n + (g + h))%Z by ring.
        rewrite Zplus_mod_idemp_l. replace (heard - g - h + (g + h))%Z with heard by ring.
        now rewrite Z.mod_small, Z.eqb_refl by lia.
      * destruct (Z.eqb_spec ((g + Z.of_nat i + h) mod n) heard) as [<- | ]; [|easy].
        destruct other.
        rewrite <- Z.sub_add_distr, Zminus_mod_idemp_l.
        replace (g + Z.of_nat i + h - (g + h))%Z with (Z.of_nat i) by ring.
        rewrite Z.mod_small; lia.
  - apply sum_zero; intros i _. pose proof (bound (g + Z.of_nat i + h)%Z).
    destruct (Z.eqb_spec ((g + Z.of_nat i + h) mod n) heard); [|easy].
    apply andb_false_iff in range as [?%Z.leb_gt | ?%Z.ltb_ge]; lia.
Qed.

Lemma mean_by_vertex {A} (choices : list A) v rest f t :
  mean (every_table choices (v :: rest) t) f =
  mean choices (fun a => mean (every_table choices rest (put v a t)) f).
Proof.
  unfold mean, Rdiv. rewrite count_tables. cbn [every_table length Nat.pow].
  rewrite sum_flat_map, mult_INR, Rinv_mult, (Rmult_comm (/ _)), <- Rmult_assoc. f_equal.
  rewrite Rmult_comm, <- sum_scaled. apply sum_ext; intros a _. rewrite count_tables; ring.
Qed.

Lemma mean_on_invariant {A} (choices : list A) (P : table A -> Prop) f g vs :
  (forall v a t, In v vs -> P t -> P (put v a t)) -> (forall t, P t -> f t = g t) ->
  forall t, P t -> mean (every_table choices vs t) f = mean (every_table choices vs t) g.
Proof.
  intros kept same t holds. apply mean_ext; intros u among. apply same. revert t holds among.
  induction vs as [|v rest IH]; [now intros t holds [<- | []]|].
  intros t holds (a & _ & among)%in_flat_map. apply IH with (put v a t); simpl in *; auto.
Qed.

(** * The squared norm of a functional *)

Fixpoint weight (vs : list (nat * nat)) (K : functional) : R :=
  match vs with
  | [] => squared_modulus (K (fun _ _ => false))
  | v :: rest => weight rest (fun u => K (put v false u)) + weight rest (fun u => K (put v true u))
  end.

Definition on_qubit (A B : functional) (qubit : bool -> C) : functional :=
  fun u => (A u * qubit false + B u * qubit true)%C.

(** Two qubits that form an orthonormal basis share the weight between them. *)
Lemma weight_in_a_basis (first second : bool -> C) vs :
  (forall a b, squared_modulus (a * first false + b * first true) +
               squared_modulus (a * second false + b * second true) =
               squared_modulus a + squared_modulus b) ->
  forall A B, weight vs (on_qubit A B first) + weight vs (on_qubit A B second) =
              weight vs A + weight vs B.
Proof.
  intros basis. induction vs as [|v rest IH]; intros A B; [apply basis|]. cbn [weight].
  pose proof (fun b => IH (fun u => A (put v b u)) (fun u => B (put v b u))) as halves.
  pose proof (halves false); pose proof (halves true). unfold on_qubit in *. lra.
Qed.

(** * Averaging from the last vertex back *)

Definition is_after (w v : nat * nat) := w <> v /\ (snd v <= snd w)%nat.

Fixpoint in_order (vs : list (nat * nat)) : Prop :=
  match vs with [] => True | v :: rest => (forall w, In w rest ->
    is_after w v) /\ in_order rest end.

Lemma vertices_in_order p : in_order (vertices p).
Proof.
  assert (by_column : forall count first, in_order (flat_map (in_column p) (seq first count)));
    [|apply by_column].
  induction count as [|count IH]; [easy|]. intro first. cbn [seq flat_map]. unfold in_column at 1.
  assert (distinct : NoDup (all_rows p)) by apply seq_NoDup.
  induction distinct as [|row rest new _ ordered]; [apply IH|]. split; [|exact ordered].
  intros w [(other & <- & later)%in_map_iff | (column & later%in_seq & inside)%in_flat_map]
    %in_app_or.
  - split; [congruence | easy].
  - apply in_map_iff in inside as (other & <- & _). split; [intros [= _ ?] | simpl]; lia.
Qed.

Section Averaging.
  Variables (choices : list pad) (qubit : table (pad -> bool -> C)).
  Variables (is_heard : table pad -> nat * nat -> bool) (share : nat * nat -> R).
  Hypothesis causal : forall v w a t, is_after w v -> is_heard (put w a t) v = is_heard t v.
  Hypothesis mixed : forall row column t vs A B,
    mean choices (fun a => if is_heard (put (row, column) a t) (row, column)
                           then weight vs (on_qubit A B (qubit row column a)) else 0) =
    share (row, column) * (weight vs A + weight vs B).

  Lemma averaged vs : in_order vs -> forall K others,
    mean (every_table choices vs others) (fun t =>
      if forallb (is_heard t) vs then squared_modulus (applied K (fun r c => qubit r c (t r c)) vs)
        else 0)
    = fold_right Rmult 1 (map share vs) * weight vs K.
  Proof.
    induction vs as [|[row column] rest IH]; [intros; unfold mean, sum; simpl; field|].
    intros [later ordered] K others. rewrite mean_by_vertex. cbn [map fold_right weight].
    set (A := fun u => K (put (row, column) false u)).
    set (B := fun u => K (put (row, column) true u)).
    set (shares := fold_right _ _ _) in *.
    rewrite (Rmult_comm (share _)), Rmult_assoc, <- (mixed row column others).
    rewrite <- mean_scaled. apply mean_ext; intros a _.
    set (heard := is_heard (put (row, column) a others) (row, column)).
    rewrite (mean_on_invariant _ (fun t => t row column = a /\ is_heard t (row, column) = heard) _
      (fun t => if heard && forallb (is_heard t) rest then squared_modulus
         (applied (on_qubit A B (qubit row column a)) (fun r c => qubit r c (t r c)) rest) else 0)).
    - destruct heard; cbn [andb]; [now apply IH | unfold mean; rewrite sum_zero by easy; lra].
    - intros w b t after%later [own same]. rewrite causal, put_elsewhere by (easy || apply after).
      easy.
    - intros t [own same]. cbn [forallb applied]. now rewrite own, same.
    - split; [apply put_here | reflexivity].
  Qed.
End Averaging.

(** * The client's angles *)

Lemma tracked_from_earlier p s t reported column :
  (forall row c, (c < column \/ c = 0)%nat -> s row c = t row c) ->
  tracked p s reported column = tracked p t reported column.
Proof.
  induction column as [|previous IH]; intros same; cbn [tracked].
  - do 2 f_equal. extensionality row. unfold input_flips. now rewrite same by lia.
  - rewrite IH by (intros; apply same; lia). do 2 f_equal. extensionality row.
    now rewrite same by lia.
Qed.

Lemma x_from_earlier p s t reported row column :
  (forall r c, (c < column)%nat -> s r c = t r c) ->
    flipped (s row column) = flipped (t row column) ->
  x_bit (tracked p s reported column) row = x_bit (tracked p t reported column) row.
Proof.
  intros earlier own. destruct column; [cbn [tracked]; now rewrite !rungs_keep_x|].
  rewrite (tracked_from_earlier p s t); [easy|]. intros; apply earlier; lia.
Qed.

Lemma announced_is_causal kind p reported row column w a t : is_after w (row, column) ->
  announced_in kind p (put w a t) reported row column = announced_in kind p t reported row column.
Proof.
  intros [other later]. destruct kind; cbn [announced_in]; unfold announced;
    rewrite (put_elsewhere w a t row column other); [|easy].
  rewrite (x_from_earlier p _ t); [easy | | now rewrite put_elsewhere].
  intros r c before. apply put_elsewhere. intros ->. simpl in later; lia.
Qed.

Lemma announced_is_padded kind p reported row column t : exists g : bool -> Z, forall a,
  announced_in kind p (put (row, column) a t) reported row column = padded p (g (flipped a)) a.
Proof.
  destruct kind; cbn [announced_in]; [|exists (fun _ => 0%Z); intro; now rewrite put_here].
  set (own := nth column (nth row (angles p) []) 0%Z).
  exists (fun x => if x_bit (tracked p (put (row,
    column) (Build_pad 0 false x) t) reported column) row
                   then Z.opp own else own).
  intro a. unfold announced. rewrite put_here.
  rewrite (x_from_earlier p _ (put (row, column) (Build_pad 0 false (flipped a)) t)); [easy | |].
  - intros r c before. rewrite !put_elsewhere; [easy | |]; intros [= _ ?]; lia.
  - now rewrite !put_here.
Qed.

(** * One vertex *)

Lemma half_a_turn_back n k : (0 < n)%Z -> Z.even n = true ->
  exp_i (radians (Turns ((k - 1 * (n / 2)) mod n) n)) =
  opp (exp_i (radians (Turns ((k - 0 * (n / 2)) mod n) n))).
Proof.
  intros positive [half whole]%Z.even_spec.
  replace (n / 2)%Z with half by (subst n; now rewrite Z.mul_comm, Z.div_mul).
  rewrite !Z.mod_eq by lia. generalize ((k - 1 * half) / n)%Z, ((k - 0 * half) / n)%Z. intros i j.
  assert (IZR half <> 0) by (apply not_0_IZR; lia).
  set (before := radians (Turns (k - 0 * half - _) n)).
  replace (radians (Turns (k - 1 * half - n * i) n)) with (2 * (IZR (j - i - 1) * PI)
    + PI + before).
  - rewrite !exp_i_add, exp_i_whole_turns, exp_i_PI. parts; ring.
  - unfold before; cbn [radians]; subst n. repeat (rewrite minus_IZR || rewrite mult_IZR).
    now field.
Qed.

Lemma opposite_qubits z a b : squared_modulus z = 1 ->
  let h := real (/ sqrt 2) in
  squared_modulus (a * (h * real 1) + b * (h * z)) + squared_modulus (a * (h * real 1)
    + b * (h * opp z)) =
  squared_modulus a + squared_modulus b.
Proof.
  intros unit h. transitivity (sqrt 2 * sqrt 2 / 2 * (squared_modulus a + squared_modulus b *
    squared_modulus z)).
  - unfold h, squared_modulus; simpl. rewrite inverse_root_two. field.
  - rewrite root_two_squared, unit; field.
Qed.

Definition share_of (n heard : Z) : R := if is_an_angle n heard then / (2 * IZR n) else 0.

Lemma one_vertex kind p row column (g : bool -> Z) heard vs A B :
  (0 < alphabet p)%Z -> Z.even (alphabet p) = true ->
  mean (every_pad p) (fun a => if (padded p (g (flipped a)) a =? heard)%Z
                               then weight vs (on_qubit A B (sent kind p row column a)) else 0) =
  share_of (alphabet p) heard * (weight vs A + weight vs B).
Proof.
  intros positive even. assert (IZR (alphabet p) <> 0) by (apply not_0_IZR; lia).
  unfold mean, every_pad, share_of. cbn [list_prod map app flat_map]. rewrite app_nil_r.
  rewrite !app_length, !map_length, seq_length, !plus_INR, INR_IZR_INZ, Z2Nat.id by lia.
  rewrite !sum_app, !sum_map. unfold padded; cbn [flipped theta half_turn bit].
  pose (f x r k := weight vs (on_qubit A B (sent kind p row column (Build_pad k r x)))).
  rewrite (sum_over_theta _ (g false) _ heard (f false false)),
    (sum_over_theta _ (g false) _ heard (f false true)),
    (sum_over_theta _ (g true) _ heard (f true false)),
      (sum_over_theta _ (g true) _ heard (f true true))
    by easy.
  destruct (is_an_angle _ _); [|unfold Rdiv; ring].
  match goal with |- ?total / _ = _ => replace total with (2 * (weight vs A + weight vs B)) end;
    [field; lra|].
  unfold f, sent; cbn [flipped theta]. destruct (is_in_basis kind p row column).
  - rewrite <- (weight_in_a_basis (fun b => real (if eqb b false then 1 else 0))
      (fun b => real (if eqb b true then 1 else 0))); [ring|].
    intros; unfold squared_modulus; simpl; ring.
  - unfold steps. rewrite !half_a_turn_back by easy.
    pose proof (fun t => weight_in_a_basis (fun b => real (/ sqrt 2)
      * if b then exp_i t else real 1)%C
      (fun b => real (/ sqrt 2) * if b then opp (exp_i t) else real 1)%C vs
      (fun a b => opposite_qubits _ a b (modulus_exp_i t)) A B) as pair.
    rewrite <- Rplus_assoc, !pair. ring.
Qed.

(** * The theorems *)

Lemma view_is_mixed kind p K heard reported record :
  (0 < alphabet p)%Z -> Z.even (alphabet p) = true ->
  chance_of_view (every_pad p) kind p K heard reported record =
  fold_right Rmult 1 (map (fun v => share_of (alphabet p) (heard (fst v) (snd v))) (vertices p)) *
  weight (vertices p) (K heard reported record).
Proof.
  intros positive even.
  apply (averaged (every_pad p) (sent kind p)
    (fun t '(row, column) => (announced_in kind p t reported row column =? heard row column)%Z));
    [| | apply vertices_in_order].
  - intros [row column] w a t after. now rewrite announced_is_causal.
  - intros row column t vs A B.
    destruct (announced_is_padded kind p reported row column t) as [g padding].
    cbn [fst snd]. rewrite <- (one_vertex kind p row column g) by easy.
    apply mean_ext; intros a _. now rewrite padding.
Qed.

Theorem every_pattern_is_blind p : is_well_formed p = true -> is_blind p.
Proof.
  intros (_ & positive & even)%well_formed_meaning other same_rows same_columns
    same_alphabet.
  intros. rewrite view_is_mixed by easy.
  replace (every_pad p) with (every_pad other) by (unfold every_pad; now rewrite same_alphabet).
  rewrite view_is_mixed by now rewrite same_alphabet.
  unfold vertices, in_column, all_rows. now rewrite same_rows, same_columns, same_alphabet.
Qed.

(** With no pads, a server hears the angle 0 of one pattern, and never of another. *)
Theorem without_pads : pads_are_needed.
Proof.
  pose (with_angle k := Build_pattern 1 2 0 false 8 [[k]] [false] [false] [0%nat] [0%nat]).
  exists (with_angle 0%Z); split; [easy|]. intros blind.
  specialize (blind (with_angle 1%Z) eq_refl eq_refl eq_refl Computation Computation
    (fun _ _ _ u => if u 0%nat 1%nat then zero else one) (fun _ _ => 0%Z) (fun _ _ => false) 0%nat).
  cbv -[Rplus Rmult Ropp Rinv Rminus Rdiv sqrt cos sin PI IZR] in blind.
  rewrite inverse_root_two in blind. pose proof root_two_squared. nra.
Qed.

Close Scope R_scope.
