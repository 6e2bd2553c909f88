% Reading a stream is not undone by backtracking, so one of Tries characters counts the answers.
type lf_tally int -> string -> o.
lf_tally 0 "" :- !.
lf_tally N S :- 0 is N mod 2, !, H is N div 2, lf_tally H T, S is T ^ T.
lf_tally N S :- M is N - 1, lf_tally M T, S is T ^ ".".
lf_at_most 0 G :- !, G.
lf_at_most Tries G :- lf_tally Tries S, open_string S In, G, input In 1 _, eof In, !.
lf_line Text :- print Text, print "\n".
lf_show Label Term :- print Label, print " ", printterm std_out Term, print "\n".
