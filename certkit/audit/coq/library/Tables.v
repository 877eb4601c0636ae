(** The list of all tables: its members, and how a sum over it may be rearranged. *)

From Certkit Require Export Sums.

(** * Lists without repeats *)

Lemma distinct_app {A} (l m : list A) : NoDup l -> NoDup m -> (forall a, In a l -> ~ In a m) ->
  NoDup (l ++ m).
Proof.
  induction 1 as [|a l new _ IH]; [easy|]. intros distinct apart. constructor.
  - intros [|]%in_app_or; [easy | apply (apart a); simpl; auto].
  - apply IH; simpl in *; auto.
Qed.

Lemma distinct_flat_map {A B} (g : A -> list B) l : NoDup l -> (forall a, NoDup (g a)) ->
  (forall a b x, In a l -> In b l -> In x (g a) -> In x (g b) -> a = b) -> NoDup (flat_map g l).
Proof.
  induction 1 as [|a l new _ IH]; [constructor|]. intros each apart. apply distinct_app.
  - apply each.
  - apply IH; simpl in *; eauto.
  - intros x here (b & later & there)%in_flat_map. rewrite (apart a b x) in new; simpl; auto.
Qed.

Lemma distinct_map {A B} (g : A -> B) l : NoDup l ->
  (forall a b, In a l -> In b l -> g a = g b -> a = b) -> NoDup (map g l).
Proof.
  induction 1 as [|a l new _ IH]; constructor; [|apply IH; simpl in *; auto].
  intros (b & E & later)%in_map_iff. rewrite (H a b) in new; simpl; auto.
Qed.

(** An injection between lists of one length only reorders. *)
Lemma reordered {A B} (g : A -> B) l m : NoDup l -> length l = length m ->
  (forall a, In a l -> In (g a) m) -> (forall a b, In a l -> In b l -> g a = g b -> a = b) ->
  Permutation (map g l) m.
Proof.
  intros distinct size into injective. apply NoDup_Permutation_bis.
  - now apply distinct_map.
  - rewrite map_length; lia.
  - intros b (a & <- & among)%in_map_iff; auto.
Qed.

Lemma both_distinct : NoDup both.
Proof. repeat constructor; simpl; intuition easy. Qed.

Lemma in_both b : In b both.
Proof. destruct b; simpl; auto. Qed.

Global Hint Resolve both_distinct in_both : core.

(** * Tables *)

Lemma same_spec v w : reflect (v = w) (same v w).
Proof.
  destruct v as [r c], w as [r' c']. unfold same; simpl.
  destruct (Nat.eqb_spec r r'), (Nat.eqb_spec c c'); constructor; congruence.
Qed.

Lemma among_or_not (v : vertex) vs : {In v vs} + {~ In v vs}.
Proof. apply in_dec. intros a b. destruct (same_spec a b); auto. Qed.

Lemma by_values {A} (s t : table A) : (forall v, value_at s v = value_at t v) -> s = t.
Proof. intros H. extensionality row; extensionality column. apply (H (row, column)). Qed.

Lemma value_put {A} v w (a : A) t : value_at (put v a t) w = if same w v then a else value_at t w.
Proof. reflexivity. Qed.

Lemma put_here {A} row column (a : A) t : put (row, column) a t row column = a.
Proof. unfold put; simpl; now rewrite !Nat.eqb_refl. Qed.

Lemma put_elsewhere {A} v (a : A) t row column : v <> (row, column) ->
  put v a t row column = t row column.
Proof.
  intros other. change (value_at (put v a t) (row, column) = value_at t (row, column)).
  rewrite value_put. destruct (same_spec (row, column) v); congruence.
Qed.

Section Tables.
  Context {A : Type} (choices : list A).

  Lemma count_tables vs : forall t, length (every_table choices vs t) = length choices ^ length vs.
  Proof.
    induction vs as [|v rest IH]; [easy|]. intro t. cbn [every_table length Nat.pow].
    generalize choices at 2 3. intro l; induction l; simpl; [easy|].
    now rewrite app_length, IH, IHl.
  Qed.

  Lemma among_tables vs : NoDup vs -> forall others t,
    In t (every_table choices vs others) <->
    (forall v, In v vs -> In (value_at t v) choices) /\
    (forall v, ~ In v vs -> value_at t v = value_at others v).
  Proof.
    induction 1 as [|v rest new _ IH]; intros others t; cbn [every_table In].
    - split; [now intros [-> | []] | intros [_ H]; left; symmetry; apply by_values; auto].
    - rewrite in_flat_map. split.
      + intros (a & chosen & [inside outside]%IH). split.
        * intros w [<- | later]; [|auto]. rewrite outside, value_put by easy.
          now destruct (same_spec v v).
        * intros w away. rewrite outside, value_put by tauto.
          destruct (same_spec w v); [subst; tauto | easy].
      + intros [inside outside]. exists (value_at t v); split; [auto|]. apply IH. split; [auto|].
        intros w away. rewrite value_put. destruct (same_spec w v); [now subst|].
        apply outside. intuition congruence.
  Qed.

  Lemma tables_distinct vs : NoDup choices -> NoDup vs ->
    forall t, NoDup (every_table choices vs t).
  Proof.
    intros distinct. induction 1 as [|v rest new others IH]; intro t; [now repeat constructor|].
    apply distinct_flat_map; auto. intros a b u _ _ [_ first]%among_tables [_ second]%among_tables;
      try easy.
    specialize (first v new). specialize (second v new). rewrite value_put in *.
    destruct (same_spec v v); congruence.
  Qed.

  Lemma tables_agree vs others s t : NoDup vs ->
    In s (every_table choices vs others) -> In t (every_table choices vs others) ->
    (forall v, In v vs -> value_at s v = value_at t v) -> s = t.
  Proof.
    intros distinct [_ first]%among_tables [_ second]%among_tables inside; try easy.
    apply by_values; intro v. destruct (among_or_not v vs); [auto|]. now rewrite first, second.
  Qed.

  Lemma tables_in_any_order vs ws t : NoDup choices -> NoDup vs -> Permutation vs ws ->
    Permutation (every_table choices vs t) (every_table choices ws t).
  Proof.
    intros distinct first order. pose proof (Permutation_NoDup order first) as second.
    apply NoDup_Permutation; try now apply tables_distinct. intro u.
    rewrite !among_tables by easy. now setoid_rewrite order.
  Qed.

  Lemma tables_app vs ws : forall t,
    every_table choices (vs ++ ws) t = flat_map (every_table choices ws) (every_table choices vs t).
  Proof.
    induction vs as [|v rest IH]; intro t; cbn [app every_table]; [simpl; now rewrite app_nil_r|].
    generalize choices at 2 5. intro l; induction l; [easy|]. simpl.
    now rewrite flat_map_app, IH, IHl.
  Qed.

  Lemma tables_put v a vs : ~ In v vs -> forall t,
    every_table choices vs (put v a t) = map (put v a) (every_table choices vs t).
  Proof.
    induction vs as [|w rest IH]; [easy|]. intros away t. cbn [every_table].
    rewrite !flat_map_concat_map, concat_map, map_map. f_equal. apply map_ext; intro b.
    rewrite <- IH by (simpl in away; tauto). f_equal. apply by_values; intro x.
    rewrite !value_put. destruct (same_spec x w), (same_spec x v); try easy.
    subst; simpl in away; tauto.
  Qed.
End Tables.

(** * Tables of bits *)

Definition blank : table bool := fun _ _ => false.
Definition bit_tables (vs : list vertex) := every_table both vs blank.
Definition toggled (x t : table bool) : table bool := fun r c => xorb (t r c) (x r c).

Lemma value_toggled x t v : value_at (toggled x t) v = xorb (value_at t v) (value_at x v).
Proof. reflexivity. Qed.

Lemma toggled_twice x t : toggled x (toggled x t) = t.
Proof.
  apply by_values; intro v. rewrite !value_toggled. now destruct (value_at t v), (value_at x v).
Qed.

Open Scope C_scope.

Lemma added_by_vertex v rest f : ~ In v rest ->
  added (bit_tables (v :: rest)) f =
  added (bit_tables rest) (fun u => f (put v false u) + f (put v true u)).
Proof.
  intros new. unfold bit_tables. cbn [every_table].
  now rewrite added_flat_map, added_both, !tables_put, !added_map, added_plus.
Qed.

Lemma factors_after_put (f : vertex -> bool -> C) v rest b u : ~ In v rest ->
  multiplied (v :: rest) (fun w => f w (value_at (put v b u) w)) =
  f v b * multiplied rest (fun w => f w (value_at u w)).
Proof.
  intros new. rewrite multiplied_cons, value_put. destruct (same_spec v v); [|easy]. f_equal.
  apply multiplied_ext; intros w later. rewrite value_put. destruct (same_spec w v); now subst.
Qed.

Lemma applied_as_a_sum qubit vs : NoDup vs -> forall K,
  applied K qubit vs =
  added (bit_tables vs) (fun u => K u * multiplied vs (fun v => value_at qubit v (value_at u v))).
Proof.
  induction 1 as [|[row column] rest new _ IH]; intro K.
  - unfold bit_tables; cbn [applied every_table]. rewrite added_cons, added_nil, multiplied_nil.
    unfold blank; ring.
  - cbn [applied]. rewrite IH, added_by_vertex by easy. apply added_ext; intros u _.
    rewrite !(factors_after_put (value_at qubit)) by easy.
    change (value_at qubit (row, column)) with (qubit row column). ring.
Qed.

Lemma sum_of_products (f : vertex -> bool -> C) vs : NoDup vs ->
  added (bit_tables vs) (fun u => multiplied vs (fun v => f v (value_at u v))) =
  multiplied vs (fun v => f v false + f v true).
Proof.
  induction 1 as [|v rest new _ IH]; [change (one + zero = one); ring|].
  rewrite added_by_vertex, (multiplied_cons v rest (fun v => f v false + f v true)), <- IH,
    <- added_scaled by easy.
  apply added_ext; intros u _. rewrite !factors_after_put by easy. ring.
Qed.

Section Bits.
  Variable vs : list vertex.
  Hypothesis distinct : NoDup vs.
  Let all := bit_tables vs.

  Lemma bit_tables_distinct : NoDup all.
  Proof. now apply tables_distinct. Qed.

  Lemma among_bit_tables t : In t all <-> forall v, ~ In v vs -> value_at t v = false.
  Proof.
    unfold all, bit_tables. rewrite among_tables by easy. split; [now intros [_ H] | auto].
  Qed.

  Lemma toggled_among x t : In x all -> In t all -> In (toggled x t) all.
  Proof.
    rewrite !among_bit_tables. intros first second v away. now rewrite value_toggled, first, second.
  Qed.

  Lemma toggling_reorders x : In x all -> Permutation (map (toggled x) all) all.
  Proof.
    intros among. apply reordered; [apply bit_tables_distinct | easy | |].
    - intros; now apply toggled_among.
    - intros s t _ _ E%(f_equal (toggled x)). now rewrite !toggled_twice in E.
  Qed.

  Lemma sum_toggled x f : In x all -> sum all (fun t => f (toggled x t)) = sum all f.
  Proof. intros among. rewrite <- sum_map. now apply sum_permuted, toggling_reorders. Qed.

  Lemma added_toggled x f : In x all -> added all (fun t => f (toggled x t)) = added all f.
  Proof. intros among. rewrite <- added_map. now apply added_permuted, toggling_reorders. Qed.

  Lemma tables_differ s t : In s all -> In t all -> s <> t ->
    exists v, In v vs /\ value_at s v <> value_at t v.
  Proof.
    intros first second other.
    destruct (existsb (fun v => xorb (value_at s v) (value_at t v)) vs) eqn:E.
    - apply existsb_exists in E as (v & inside & E). exists v; split; [easy|].
      intros H; now rewrite H, xorb_nilpotent in E.
    - destruct other. apply (tables_agree both vs blank); try easy. intros v inside.
      apply xorb_eq, not_true_is_false. intros H. apply not_true_iff_false in E.
      apply E, existsb_exists; eauto.
  Qed.

  (** * A real reflection at each vertex is its own inverse, and keeps norms *)

  Variable m : vertex -> bool -> bool -> C.
  Hypothesis is_real : forall v i j, conjugate (m v i j) = m v i j.
  Hypothesis symmetric : forall v i j, m v i j = m v j i.
  Hypothesis orthogonal : forall v i j,
    m v false i * m v false j + m v true i * m v true j = if eqb i j then one else zero.

  Definition entry (a t : table bool) : C :=
    multiplied vs (fun v => m v (value_at a v) (value_at t v)).
  Definition reflected (z : table bool -> C) (a : table bool) : C :=
    added all (fun t => entry a t * z t).

  Lemma entry_symmetric a t : entry a t = entry t a.
  Proof. apply multiplied_ext; auto. Qed.

  Lemma reflected_twice z t : In t all -> reflected (reflected z) t = z t.
  Proof.
    intros among. unfold reflected.
    transitivity (added all (fun s => z s *
      multiplied vs (fun v => if eqb (value_at t v) (value_at s v) then one else zero))).
    - erewrite added_ext by (intros; symmetry; apply added_scaled). rewrite added_swap.
      apply added_ext; intros s _.
      erewrite (multiplied_ext vs (fun v => if eqb _ _ then _ else _))
        by (intros v _; symmetry; apply (orthogonal v)).
      rewrite <- (sum_of_products (fun v b => m v b (value_at t v) * m v b (value_at s v))),
        <- added_scaled by easy.
      apply added_ext; intros a _. rewrite multiplied_mul, (entry_symmetric t a).
      unfold entry; ring.
    - rewrite (added_only _ _ t bit_tables_distinct among).
      + rewrite multiplied_ones; [ring|]. intros; now rewrite eqb_reflx.
      + intros s inside (v & here & differ)%tables_differ; try easy.
        rewrite (multiplied_zero _ _ v here); [ring|]. now destruct (value_at s v), (value_at t v).
  Qed.

  Lemma reflected_across z w :
    added all (fun a => reflected z a * w a) = added all (fun t => z t * reflected w t).
  Proof.
    transitivity (added all (fun a => added all (fun t => w a * (entry a t * z t)))).
    - apply added_ext; intros. rewrite added_scaled. unfold reflected; ring.
    - rewrite added_swap. apply added_ext; intros t _. unfold reflected. rewrite <- added_scaled.
      apply added_ext; intros a _. rewrite entry_symmetric; ring.
  Qed.

  Lemma parseval z :
    sum all (fun a => squared_modulus (reflected z a)) = sum all (fun t => squared_modulus (z t)).
  Proof.
    assert (norm : forall w, sum all (fun a => squared_modulus (w a)) =
                             re (added all (fun a => w a * conjugate (w a))))
      by (intro; apply sum_ext; intros; unfold squared_modulus; simpl; ring).
    rewrite !norm, reflected_across. f_equal. apply added_ext; intros t among. f_equal.
    rewrite <- (reflected_twice (fun t => conjugate (z t))) by easy. f_equal. extensionality a.
    unfold reflected. rewrite added_conjugate. apply added_ext; intros s _.
    replace (entry a s) with (conjugate (entry a s)) at 2; [parts; ring|].
    unfold entry. rewrite multiplied_conjugate. apply multiplied_ext; auto.
  Qed.
End Bits.

Close Scope C_scope.
