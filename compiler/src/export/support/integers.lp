% Integers stay within `lf_greatest` of 0, so negation is safe.
type lf_greatest int -> o.
type lf_add, lf_sum, lf_multiply, lf_product, lf_factor int -> int -> int -> o.
type lf_at_least, lf_magnitude int -> int -> o.
lf_add A B C :- lf_known A, lf_known B, !, lf_sum A B C.
lf_add A B C :- lf_known A, lf_known C, !, N is 0 - A, lf_sum C N B.
lf_add A B C :- lf_known B, lf_known C, !, N is 0 - B, lf_sum C N A.
lf_add A B C :- lf_wait (lf_add A B C) [A, B, C].

lf_sum A B C :- B >= 0, lf_greatest G, Most is G - B, A =< Most, !, C is A + B.
lf_sum A B C :- B < 0, lf_greatest G, Least is (0 - G) - B, A >= Least, !, C is A + B.
lf_sum _ _ _ :- lf_stop "a sum overflows".

lf_multiply A B C :- lf_known A, lf_known B, !, lf_product A B C.
lf_multiply A B C :- lf_known A, (A = 0 ; lf_known C), !, lf_factor A B C.
lf_multiply A B C :- lf_known B, (B = 0 ; lf_known C), !, lf_factor B A C.
lf_multiply A B C :- lf_wait (lf_multiply A B C) [A, B, C].

lf_product 0 _ C :- !, C = 0.
lf_product A B C :-
  lf_magnitude A M, lf_magnitude B N, lf_greatest G, Most is G div M, N =< Most, !, C is A * B.
lf_product _ _ _ :- lf_stop "a product overflows".

lf_factor 0 _ C :- !, C = 0.
lf_factor A B C :- B is C div A, C is A * B.

lf_magnitude A M :- A < 0, !, M is 0 - A.
lf_magnitude A A.

lf_at_least A B :- lf_known A, lf_known B, !, A >= B.
lf_at_least A B :- lf_wait (lf_at_least A B) [A, B].
