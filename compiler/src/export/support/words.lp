% A relation on words fails where its result is no word. 0 stands for every cofactor of 0.
type lf_word_sum, lf_word_product, lf_word_factor, lf_word_quotient int -> int -> int -> o.
lf_word_sum A B C :- lf_known A, lf_known B, !, C is A + B, C =< 4294967295.
lf_word_sum A B C :- lf_known A, lf_known C, !, C >= A, B is C - A.
lf_word_sum A B C :- lf_known B, lf_known C, !, C >= B, A is C - B.
lf_word_sum A B C :- lf_wait (lf_word_sum A B C) [A, B, C].

lf_word_product A B C :- lf_known A, lf_known B, !,
  (A = 0 ; Most is 4294967295 div A, B =< Most), !, C is A * B.
lf_word_product A B C :- lf_known A, lf_known C, !, lf_word_factor A B C.
lf_word_product A B C :- lf_known B, lf_known C, !, lf_word_factor B A C.
lf_word_product A B C :- lf_wait (lf_word_product A B C) [A, B, C].

lf_word_factor 0 B C :- !, B = 0, C = 0.
lf_word_factor A B C :- B is C div A, C is A * B.

lf_word_quotient A B C :- lf_known A, lf_known B, !, B > 0, C is A div B.
lf_word_quotient A B C :- lf_wait (lf_word_quotient A B C) [A, B].
