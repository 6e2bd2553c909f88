% A goal of a domain's type.
type lf_value A -> o.
lf_value X :- lf_unknown X, !, lf_stop "a goal enumerates the values of a domain".
lf_value _.
