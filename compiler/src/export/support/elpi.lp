lf_at_most Tries G :- new_int First, G, new_int Last, Tries is Last - First, !.
lf_line Text :- print Text.
lf_show Label Term :- print Label Term.
