type lf_concatenate string -> string -> string -> o.
lf_concatenate A B C :- lf_known A, lf_known B, !, C is A ^ B.
lf_concatenate A B C :- lf_known A, lf_known C, !,
  Rest is (size C) - (size A), Rest >= 0, B is substring C (size A) Rest, C is A ^ B.
lf_concatenate A B C :- lf_known B, lf_known C, !,
  Rest is (size C) - (size B), Rest >= 0, A is substring C 0 Rest, C is A ^ B.
lf_concatenate A B C :- lf_wait (lf_concatenate A B C) [A, B, C].
