From Coq Require Import ZArith.
Require Import Specs Theorems.

(** From a part's record. *)
Lemma reset_wins c s : FlipFlop.spec c s -> always (s.(FlipFlop.R) ==> NOT s.(FlipFlop.Q))%stream.
Proof.
  intros [_ latch] n. specialize (latch n (fun _ _ => eq_refl)). unfold FlipFlop.latch in latch. pointwise.
  now destruct (FlipFlop.R s (S n)), (FlipFlop.Q s (S n)).
Qed.

(** From a compound's theorem. *)
Lemma starts_low c s : Wave.composed c s -> s.(Wave.T) = 50%Z -> s.(Wave.EN) 1 = false -> s.(Wave.Q) 1 = false.
Proof.
  intros whole preset idle. destruct (Wave_spec c s whole preset) as [declared needs _].
  specialize (needs 0 (fun _ _ => eq_refl)). pose proof (Wave.Q_at_first s declared) as first.
  unfold Wave.needs_enable, initially in *. pointwise. rewrite idle in needs.
  now destruct (Wave.Q s 1), (Wave.Q s 0).
Qed.
