% An operation or a relation runs once enough of its arguments are known. Nothing can wait for that.
% The program stops where it could go on to an answer that is not lfvm's.
type lf_stop string -> o.
lf_stop Why :- Text is "cannot follow lfvm: " ^ Why ^ "\n", output std_err Text, halt.

type lf_known, lf_unknown A -> o.
type lf_no_value A.
lf_known X :- not (X = lf_no_value).
lf_unknown X :- not (lf_known X).

type lf_wait o -> list A -> o.
type lf_trying o.
lf_wait _ _ :- lf_trying, !.
lf_wait _ _ :- lf_stop "an operation or a relation has unknown operands".

% `lf_try` runs the operations that can run, forwards and then backwards. `lf_finish` needs them all.
type lf_try, lf_finish, lf_each list o -> o.
lf_try [].
lf_try [G | Gs] :- (lf_trying => G), lf_try Gs, (lf_trying => G).
lf_finish Gs :- lf_try Gs, lf_each Gs.
lf_each [].
lf_each [G | Gs] :- G, lf_each Gs.

type lf_settled o.
lf_settled.
