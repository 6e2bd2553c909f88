% An operation or a relation runs once enough of its arguments are known, and waits until then.
% The program stops where it could go on to an answer that is not lfvm's.
type lf_stop string -> o.
lf_stop Why :- Text is "cannot follow lfvm: " ^ Why, halt Text.

type lf_known, lf_unknown A -> o.
lf_known X :- is_cdata X _, !.
lf_known X :- not (var X), lf_stop "an operand is a parameter or a constant".
lf_unknown X :- var X.

% Rules match only constraints that share a key, which is what `_` is for.
type lf_wait o -> list A -> o.
type lf_waiting o -> o.
type lf_unknowns list A -> list A -> o.
lf_wait G Arguments :- lf_unknowns Arguments Xs, declare_constraint (lf_waiting G) [_ | Xs].
lf_waiting G :- G.
lf_unknowns [] [].
lf_unknowns [X | Xs] [X | Ys] :- var X, !, lf_unknowns Xs Ys.
lf_unknowns [_ | Xs] Ys :- lf_unknowns Xs Ys.

% Nothing may wait at an answer or a cut, for lfvm's solvers may find that it cannot hold.
type lf_settled, lf_inspect o.
lf_settled :- declare_constraint lf_inspect [_].
constraint lf_waiting lf_inspect {
  rule lf_inspect (lf_waiting _) <=> (lf_stop "an operation or a relation has unknown operands").
  rule \ lf_inspect.
}
