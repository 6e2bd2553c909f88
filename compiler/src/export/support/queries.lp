% `lf_after K` fails inside the first K queries, which do not see what is declared after them.
type lf_running, lf_after int -> o.
lf_after K :- not (lf_running N, N =< K).

% `lf_once K G` is a goal of a family that is %deterministic after the first K queries.
type lf_once int -> o -> o.
lf_once K G :- lf_after K, !, G, !.
lf_once _ G :- G.

% `lf_posed N Text Tries` asks for that many answers to query N; 0 asks for all.
type lf_posed int -> string -> int -> o.
type lf_answer int -> o.
type lf_at_most int -> o -> o.
type lf_line string -> o.
type lf_show string -> A -> o.
main :- lf_posed N Text Tries, lf_line Text, lf_at_most Tries (lf_answer N), fail.
main.
