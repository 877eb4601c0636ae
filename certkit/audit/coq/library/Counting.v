(** The sum in certkit's docs/trust.md bounds any attack on rounds that come in a random order. *)

From Certkit Require Export Sums.

Open Scope R_scope.

(** * Binomial tails *)

(** The chance of fewer than k hits in n trials, each of which hits with chance q. *)
Fixpoint fewer (q : R) (n k : nat) : R :=
  match n with
  | O => if k =? 0 then 0 else 1
  | S n => q * fewer q n (pred k) + (1 - q) * fewer q n k
  end.

Section Tails.
  Variable q : R.
  Hypothesis is_a_chance : 0 <= q <= 1.

  Lemma fewer_not_negative n : forall k, 0 <= fewer q n k.
  Proof.
    induction n; intro k; simpl; [destruct (k =? 0); lra|].
    pose proof (IHn k). pose proof (IHn (pred k)). nra.
  Qed.

  Lemma fewer_by_hits n : forall k, fewer q n (pred k) <= fewer q n k.
  Proof.
    induction n; intro k; simpl; [destruct k as [|[|]]; simpl; lra|].
    pose proof (IHn k). pose proof (IHn (pred k)). nra.
  Qed.

  Lemma fewer_by_trials n m k : (n <= m)%nat -> fewer q m k <= fewer q n k.
  Proof. induction 1; simpl; [lra|]. pose proof (fewer_by_hits m k). nra. Qed.
End Tails.

(** * Independent rounds *)

(** A round is spoilt if it is a test that fails, or a shot that is wrong. *)
Definition after (is_test spoilt : bool) (event : nat -> nat -> bool) : nat -> nat -> bool :=
  fun failed wrong => if is_test then event (Nat.b2n spoilt + failed)%nat wrong
                      else event failed (Nat.b2n spoilt + wrong)%nat.

(** The rounds' chances of being spoilt come from their kinds, and from what is done to each. *)
Fixpoint independent {A} (spoiling : bool -> A -> R) (order : list bool) (done : list A)
    (event : nat -> nat -> bool) : R :=
  match order, done with
  | is_test :: later, a :: rest =>
      spoiling is_test a * independent spoiling later rest (after is_test true event) +
      (1 - spoiling is_test a) * independent spoiling later rest (after is_test false event)
  | _, _ => if event 0%nat 0%nat then 1 else 0
  end.

Lemma independent_certainly {A} (spoiling : bool -> A -> R) order : forall done event,
  (forall failed wrong, event failed wrong = true) -> independent spoiling order done event = 1.
Proof.
  induction order as [|is_test later IH]; intros [|a rest] event always; simpl;
    try now rewrite always.
  rewrite !IH by (intros; unfold after; now destruct is_test). ring.
Qed.

Fixpoint attacked_tests (order attack : list bool) : nat :=
  match order, attack with
  | is_test :: later, hit :: rest => Nat.b2n (is_test && hit) + attacked_tests later rest
  | _, _ => 0
  end.

Fixpoint spared_shots (order attack : list bool) : nat :=
  match order, attack with
  | is_test :: later, hit :: rest => Nat.b2n (negb is_test && negb hit) + spared_shots later rest
  | _, _ => 0
  end.

Definition how_many (b : bool) (l : list bool) : nat := count_occ bool_dec l b.

Lemma how_many_in_all l : (how_many false l + how_many true l = length l)%nat.
Proof. unfold how_many. induction l as [|[] l IH]; simpl; lia. Qed.

Section OneOrder.
  Context {A : Type} (spoiling : bool -> A -> R) (is_hit : A -> bool) (error : R).
  Hypothesis is_a_chance : 0 <= error <= 1.

  Definition obeys (a : A) : Prop :=
    0 <= spoiling true a <= 1 /\ 0 <= spoiling false a <= 1 /\
    if is_hit a then / 2 <= spoiling true a else spoiling false a <= error.

  (** With fewer than [failures] failed tests, and fewer than [right] right shots. *)
  Lemma one_order order : forall done event failures right,
    length done = length order -> Forall obeys done ->
    (forall failed wrong, event failed wrong = true ->
       failed < failures /\ how_many false order < wrong + right)%nat ->
    independent spoiling order done event <=
    fewer (/ 2) (attacked_tests order (map is_hit done)) failures *
    fewer (1 - error) (spared_shots order (map is_hit done)) right.
  Proof.
    assert (half : 0 <= / 2 <= 1) by lra. assert (rest_of : 0 <= 1 - error <= 1) by lra.
    induction order as [|is_test later IH];
      intros [|a rest] event failures right size obeying implied;
      try discriminate size.
    - simpl. specialize (implied 0%nat 0%nat).
      destruct (event _ _), (Nat.eqb_spec failures 0), (Nat.eqb_spec right 0); try lra;
        specialize (implied eq_refl); lia.
    - apply Forall_cons_iff in obeying as [(test & shot & detected) others].
      specialize (fun event failures right =>
        IH rest event failures right (eq_add_S _ _ size) others).
      cbn [independent map attacked_tests spared_shots].
      set (j := attacked_tests later _) in *. set (u := spared_shots later _) in *.
      pose proof (fewer_not_negative _ half j failures) as passing.
      pose proof (fewer_not_negative _ rest_of u right) as losing.
      unfold how_many in *. destruct is_test; simpl in implied.
      + assert (fails := IH (after true true event) (pred failures) right).
        lapply fails; [clear fails; intro fails | intros f w ?%implied; simpl in *; lia].
        pose proof (IH (after true false event) failures right implied) as passes.
        pose proof (Rmult_le_compat_r _ _ _ losing (fewer_by_hits _ half j failures)).
        destruct (is_hit a); cbn [andb negb Nat.b2n Nat.add fewer]; nra.
      + assert (wrong := IH (after false true event) failures right).
        lapply wrong; [clear wrong; intro wrong | intros f w ?%implied; simpl in *; lia].
        assert (correct := IH (after false false event) failures (pred right)).
        lapply correct; [clear correct; intro correct | intros f w ?%implied; simpl in *; lia].
        pose proof (Rmult_le_compat_l _ _ _ passing (fewer_by_hits _ rest_of u right)).
        set (high := fewer _ j _ * fewer _ u right) in *.
        set (low := fewer _ j _ * fewer _ u (pred right)) in *.
        destruct (is_hit a); cbn [andb negb Nat.b2n Nat.add fewer]; [fold high; nra|].
        apply Rle_trans with ((1 - error) * low + error * high);
          [nra | right; unfold low, high; ring].
  Qed.
End OneOrder.

(** An attack on k rounds fewer spares at most k more shots, and meets no more tests. *)
Lemma smaller_attack attack : forall m, (m <= how_many true attack)%nat ->
  exists part, length part = length attack /\ how_many true part = m /\ forall order,
    (attacked_tests order part <= attacked_tests order attack /\
     spared_shots order part <= spared_shots order attack + (how_many true attack - m))%nat.
Proof.
  unfold how_many. induction attack as [|hit rest IH]; intros m small.
  - exists []. simpl in *. repeat split; [lia | |]; destruct order; simpl; lia.
  - destruct (IH (if hit then pred m else m)) as (part & size & count & counts);
      [destruct hit; simpl in *; lia|].
    exists ((hit && (0 <? m)) :: part). split; [simpl; lia|]. split.
    + destruct hit, m; simpl in *; lia.
    + intros [|is_test later]; [simpl; lia|]. specialize (counts later).
      destruct hit, m, is_test; cbn -[Nat.sub] in *; lia.
Qed.

(** * Binomial coefficients *)

Fixpoint choose (n k : nat) : R :=
  match k, n with
  | O, _ => 1
  | S _, O => 0
  | S j, S n => choose n j + choose n k
  end.

Lemma choose_none n : choose n 0 = 1.
Proof. now destruct n. Qed.

Lemma choose_too_many n : forall k, (n < k)%nat -> choose n k = 0.
Proof. induction n; intros [|k] ?; try lia; [easy|]. simpl. rewrite !IHn by lia; ring. Qed.

Definition factorial (n : nat) : R := INR (fact n).

Lemma factorial_positive n : 0 < factorial n.
Proof. apply INR_fact_lt_0. Qed.

Lemma factorial_S n : factorial (S n) = (INR n + 1) * factorial n.
Proof. unfold factorial. now rewrite fact_simpl, mult_INR, S_INR. Qed.

Lemma choose_by_factorials n : forall k j, n = (k + j)%nat ->
  choose n k = factorial n / (factorial k * factorial j).
Proof.
  induction n; intros [|k] j E; simpl in E; try lia; pose proof (factorial_positive j).
  1, 2: subst j; change (factorial 0) with 1 in *; cbn [choose]; field; lra.
  pose proof (factorial_positive k). pose proof (pos_INR k).
  cbn [choose]. rewrite (IHn k j), !factorial_S by lia. destruct j as [|j].
  - rewrite choose_too_many by lia. replace n with k by lia. field; lra.
  - rewrite (IHn (S k) j), !factorial_S by lia.
    replace (INR n) with (INR (k + S j)) by (f_equal; lia).
    rewrite plus_INR, S_INR. pose proof (factorial_positive j). pose proof (pos_INR j). field; lra.
Qed.

Lemma choose_positive n k : (k <= n)%nat -> 0 < choose n k.
Proof.
  intros. rewrite (choose_by_factorials n k (n - k)) by lia.
  apply Rdiv_lt_0_compat; [|apply Rmult_lt_0_compat]; apply factorial_positive.
Qed.

(** The sum of f over the sizes of all subsets of n things. *)
Fixpoint over_subsets (n : nat) (f : nat -> R) : R :=
  match n with O => f 0%nat | S n => over_subsets n f + over_subsets n (fun j => f (S j)) end.

Lemma over_subsets_plus n : forall f g,
  over_subsets n (fun j => f j + g j) = over_subsets n f + over_subsets n g.
Proof. induction n; [easy|]. intros; simpl. rewrite !IHn; ring. Qed.

Lemma over_subsets_by_size n : forall size f, (n < size)%nat ->
  over_subsets n f = sum (seq 0 size) (fun j => choose n j * f j).
Proof.
  induction n; intros [|size] f ?; try lia; cbn [over_subsets].
  - cbn [seq]. rewrite sum_cons, sum_zero; [simpl; ring|]. intros j ?%in_seq.
    rewrite choose_too_many by lia; ring.
  - rewrite (IHn (S size)), (IHn size) by lia. cbn [seq].
    rewrite !sum_cons, <- seq_shift, !sum_map, !choose_none, Rplus_assoc, <- sum_plus. f_equal.
    apply sum_ext; intros; cbn [choose]; ring.
Qed.

Lemma over_subsets_of_one_size n k (f : nat -> R) :
  over_subsets n (fun j => if j =? k then f j else 0) = choose n k * f k.
Proof.
  rewrite (over_subsets_by_size n (S (n + k))) by lia.
  rewrite (sum_only _ _ k); [now rewrite Nat.eqb_refl | apply seq_NoDup | apply in_seq; lia |].
  intros j _ other. destruct (Nat.eqb_spec j k); [easy | ring].
Qed.

(** * All the orders *)

Lemma count_orders shots tests : INR (length (orders shots tests)) = choose (shots + tests) tests.
Proof.
  rewrite <- (Rmult_1_r (INR _)), <- (Rmult_1_r (choose _ _)), <- sum_constant.
  rewrite <- (over_subsets_of_one_size _ _ (fun _ => 1)). unfold orders. rewrite sum_filter.
  set (f := fun j => if j =? tests then 1 else 0).
  change (sum (sequences both (shots + tests)) (fun order => f (how_many true order)) =
          over_subsets (shots + tests) f).
  generalize f. induction (shots + tests)%nat as [|n IH]; intro g; [cbn; ring|].
  rewrite sum_sequences, sum_both. cbn [over_subsets]. now rewrite <- !IH.
Qed.

Lemma some_order shots tests : orders shots tests <> [].
Proof.
  intros none. pose proof (choose_positive (shots + tests) tests ltac:(lia)) as positive.
  rewrite <- count_orders, none in positive. simpl in positive; lra.
Qed.

Lemma among_orders shots tests order : In order (orders shots tests) ->
  length order = (shots + tests)%nat /\ how_many false order = shots.
Proof.
  intros [[size _]%among_sequences count%Nat.eqb_eq]%filter_In.
  pose proof (how_many_in_all order). unfold how_many in *. lia.
Qed.

Lemma over_all_orders attack : forall f,
  sum (sequences both (length attack))
    (fun order => f (attacked_tests order attack) (spared_shots order attack)) =
  over_subsets (how_many true attack) (fun j => over_subsets (how_many false attack) (f j)).
Proof.
  induction attack as [|hit rest IH]; intro f; [cbn; ring|].
  cbn [length]. rewrite sum_sequences, sum_both. destruct hit.
  - change (how_many true (true :: rest)) with (S (how_many true rest)). cbn [over_subsets].
    f_equal; [apply IH | apply (IH (fun j => f (S j)))].
  - change (how_many false (false :: rest)) with (S (how_many false rest)). cbn [over_subsets].
    rewrite over_subsets_plus, Rplus_comm. f_equal; [apply IH | apply (IH (fun j u => f j (S u)))].
Qed.

Lemma tests_by_parts order : forall attack, length order = length attack ->
  (how_many true order + spared_shots order attack =
   attacked_tests order attack + how_many false attack)%nat.
Proof.
  unfold how_many. induction order as [|is_test later IH]; intros [|hit rest] size; try easy.
  specialize (IH rest (eq_add_S _ _ size)). destruct is_test, hit; simpl; lia.
Qed.

(** The mean of f over the orders, when m rounds are attacked. Its arguments are the numbers of
    attacked tests and of spared shots, which rise together. *)
Definition hypergeometric (shots tests m : nat) (f : nat -> nat -> R) : R :=
  / choose (shots + tests) m * sum (seq 0 (S (Nat.min m tests) - (m - shots))) (fun i =>
    let (j, u) := (m - shots + i, shots - m + i)%nat in choose tests j * choose shots u * f j u).

Lemma seq_from first count : seq first count = map (Nat.add first) (seq 0 count).
Proof. induction first; [symmetry; apply map_id|]. now rewrite <- seq_shift, IHfirst, map_map. Qed.

Theorem mean_over_orders shots tests attack f : length attack = (shots + tests)%nat ->
  mean (orders shots tests) (fun order =>
    f (attacked_tests order attack) (spared_shots order attack)) =
  hypergeometric shots tests (how_many true attack) f.
Proof.
  intros size. pose proof (how_many_in_all attack) as whole. unfold mean. rewrite count_orders.
  set (m := how_many true attack) in *. set (spared := how_many false attack) in *.
  pose (term j u := if u =? j + shots - m then (if m <=? j + shots then f j u else 0) else 0).
  replace (sum (orders shots tests) _) with (over_subsets m (fun j =>
    over_subsets spared (term j))).
  2: { unfold m, spared, orders. rewrite <- over_all_orders, sum_filter, size.
       apply sum_ext; intros order [long _]%among_sequences. unfold term.
       pose proof (tests_by_parts order attack ltac:(lia)). fold (how_many true order).
       destruct (Nat.eqb_spec (how_many true order) tests),
         (Nat.eqb_spec (spared_shots order attack) (attacked_tests order attack + shots - m)),
         (Nat.leb_spec m (attacked_tests order attack + shots)); easy || lia. }
  unfold hypergeometric. set (count := (S (Nat.min m tests) - (m - shots))%nat).
  rewrite (over_subsets_by_size m (m - shots + (count + m))) by lia.
  unfold term. erewrite sum_ext by (intros; rewrite over_subsets_of_one_size; reflexivity).
  rewrite !seq_app, !sum_app, (sum_zero (seq 0 _)), (sum_zero (seq _ m)).
  - rewrite Rplus_0_l, Rplus_0_r, seq_from, sum_map. unfold Rdiv.
    rewrite Rmult_comm, <- !sum_scaled.
    apply sum_ext; intros i ?%in_seq. cbn [Nat.add].
    replace (m - shots + i + shots - m)%nat with (shots - m + i)%nat by lia.
    set (j := (m - shots + i)%nat). set (u := (shots - m + i)%nat).
    rewrite (proj2 (Nat.leb_le _ _)) by lia.
    rewrite (choose_by_factorials m j (m - j)), (choose_by_factorials spared u (tests - j)),
      (choose_by_factorials tests j (tests - j)), (choose_by_factorials shots u (m - j)),
      (choose_by_factorials _ tests shots), (choose_by_factorials _ m spared) by lia.
    field. repeat split; apply Rgt_not_eq, factorial_positive.
  - intros j ?%in_seq. destruct (le_lt_dec j m);
      [rewrite (choose_too_many spared) by lia | rewrite (choose_too_many m) by lia]; ring.
  - intros j ?%in_seq. rewrite (proj2 (Nat.leb_gt _ _)) by lia. ring.
Qed.

(** * The bound for a range of attacks *)

Section Bound.
  Variables (shots tests tolerated : nat) (error : R).

  Definition is_cheated (failed wrong : nat) : bool :=
    (failed <=? tolerated) && (shots <? 2 * wrong).

  (** The chance of cheating with an attack on [first] rounds, or on up to [more] more. *)
  Definition range_bound (first more : nat) : R :=
    hypergeometric shots tests first (fun j u =>
      fewer (/ 2) j (S tolerated) * fewer (1 - error) (u - more) (shots - shots / 2)).

  Theorem any_attack {A} (spoiling : bool -> A -> R) is_hit done first more : 0 <= error <= 1 ->
    length done = (shots + tests)%nat -> Forall (obeys spoiling is_hit error) done ->
    (first <= how_many true (map is_hit done) <= first + more)%nat ->
    mean (orders shots tests) (fun order => independent spoiling order done is_cheated) <=
    range_bound first more.
  Proof.
    intros is_a_chance size obeying [low high].
    destruct (smaller_attack _ _ low) as (part & as_long & <- & counts).
    rewrite map_length in as_long.
    unfold range_bound. rewrite <- mean_over_orders by lia.
    apply mean_le; intros order [long count]%among_orders. specialize (counts order).
    eapply Rle_trans.
    - apply (one_order spoiling is_hit error is_a_chance order done _ (S tolerated)
        (shots - shots / 2));
        [lia | easy |].
      intros failed wrong [?%Nat.leb_le ?%Nat.ltb_lt]%andb_prop.
      pose proof (Nat.mul_div_le shots 2). lia.
    - apply Rmult_le_compat; (apply fewer_not_negative || apply fewer_by_trials); lra || lia.
  Qed.
End Bound.

Close Scope R_scope.
