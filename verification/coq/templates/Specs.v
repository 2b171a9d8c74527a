(** Each spec as records over streams. Hold this file against the sources.

    In the module of a spec, [signals] has its parameters, variables and parts, and [declared] their
    ranges and initial values. [spec] is what it promises. [composed] is all that is known of a
    compound from its parts, and [follows] all that is known of a machine from its transitions.

    A time counts in units of {{unit}} ns. *)

From Coq Require Import ZArith List.
From PlcBip Require Export Streams.
Import ListNotations.
Local Open Scope Z_scope.
Local Open Scope stream_scope.

Definition cycle := clock {{shortest}} {{longest}}.
{{modules}}