(** The vertices of a brickwork, the tables on them, and their pads. *)

From Certkit Require Export Tables.

Lemma rungs_keep_x uppers : forall f, x_bit (fold_left past_rung uppers f) = x_bit f.
Proof. induction uppers as [|u rest IH]; [easy|]. intro f; simpl; now rewrite IH. Qed.

Lemma well_formed_meaning p : is_well_formed p = true ->
  columns p = S (last_column p) /\ (0 < alphabet p)%Z /\ Z.even (alphabet p) = true.
Proof.
  intros [[some%Nat.ltb_lt positive%Z.ltb_lt]%andb_prop even]%andb_prop.
  unfold last_column. split; [lia | easy].
Qed.

Section Vertices.
  Variable p : pattern.

  Lemma among_column c row column : In (row, column) (in_column p c) <-> row < rows p /\ column = c.
  Proof.
    unfold in_column, all_rows. rewrite in_map_iff. setoid_rewrite in_seq.
    split; [intros (r & [= -> ->] & ?); lia | intros [? ->]; exists row; split; [easy | lia]].
  Qed.

  Lemma among_columns n row column :
    In (row, column) (flat_map (in_column p) (seq 0 n)) <-> row < rows p /\ column < n.
  Proof.
    rewrite in_flat_map. setoid_rewrite in_seq. setoid_rewrite among_column.
    split; [intros [c ?] | exists column]; lia.
  Qed.

  Lemma among_vertices row column :
    In (row, column) (vertices p) <-> row < rows p /\ column < columns p.
  Proof. apply among_columns. Qed.

  Lemma inside_spec row column : reflect (In (row, column) (vertices p)) (is_inside p row column).
  Proof.
    apply iff_reflect. unfold is_inside. now rewrite among_vertices, andb_true_iff, !Nat.ltb_lt.
  Qed.

  Lemma among_upper_rows column row : In row (upper_rows p column) -> S row < rows p.
  Proof. intros [?%in_seq _]%filter_In; lia. Qed.

  Lemma column_distinct c : NoDup (in_column p c).
  Proof. apply distinct_map; [apply seq_NoDup | congruence]. Qed.

  Lemma columns_distinct n : NoDup (flat_map (in_column p) (seq 0 n)).
  Proof.
    apply distinct_flat_map; [apply seq_NoDup | apply column_distinct |].
    intros a b [row column] _ _ ?%among_column ?%among_column; lia.
  Qed.

  Lemma vertices_distinct : NoDup (vertices p).
  Proof. apply columns_distinct. Qed.

  Definition tabulated {A} (none : A) (f : vertex -> A) : table A :=
    fun row column => if is_inside p row column then f (row, column) else none.

  Lemma tabulated_inside {A} (none : A) f v : In v (vertices p) -> value_at (tabulated none f) v =
    f v.
  Proof.
    destruct v as [r c]. unfold value_at, tabulated; simpl. now destruct (inside_spec r c).
  Qed.

  Lemma tabulated_among {A} choices (none : A) f : (forall v, In (f v) choices) ->
    In (tabulated none f) (every_table choices (vertices p) (fun _ _ => none)).
  Proof.
    intros chosen. apply among_tables; [apply vertices_distinct|]. split.
    - intros; now rewrite tabulated_inside.
    - intros [r c]. unfold value_at, tabulated; simpl. now destruct (inside_spec r c).
  Qed.

  Lemma tabulated_bits f : In (tabulated false f) (bit_tables (vertices p)).
  Proof. now apply (tabulated_among both false). Qed.

  Lemma blank_among : In blank (bit_tables (vertices p)).
  Proof. now apply among_bit_tables; [apply vertices_distinct|]. Qed.

  (** * Pads *)

  Definition every_angle : list Z := map Z.of_nat (seq 0 (Z.to_nat (alphabet p))).

  Lemma among_angles k : In k every_angle <-> (0 <= k < alphabet p)%Z.
  Proof.
    unfold every_angle. rewrite in_map_iff. setoid_rewrite in_seq.
    split; [intros [i ?] | exists (Z.to_nat k)]; lia.
  Qed.

  Lemma pads_are_angles a : In a (every_pad p) -> (0 <= theta a < alphabet p)%Z.
  Proof. intros ([x r] & _ & (k & <- & ?%in_seq)%in_map_iff)%in_flat_map. simpl; lia. Qed.

  Lemma pads_distinct : NoDup (every_pad p).
  Proof.
    apply distinct_flat_map.
    - repeat constructor; simpl; intuition easy.
    - intros [x r]. apply distinct_map; [apply seq_NoDup|]. intros a b _ _ [= ?]; lia.
    - intros [x r] [x' r'] a _ _ (k & <- & _)%in_map_iff (k' & E & _)%in_map_iff. congruence.
  Qed.

  Lemma count_pads : length (every_pad p) = length every_angle * (2 * 2).
  Proof. unfold every_pad, every_angle. simpl. rewrite !app_length, !map_length. simpl; lia. Qed.
End Vertices.

Global Hint Resolve vertices_distinct tabulated_bits blank_among : core.
