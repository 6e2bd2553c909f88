sig subtype.
kind t_nat type.
type c_z t_nat.
type c_s t_nat -> t_nat.
type c_plus t_nat -> t_nat -> t_nat -> o.
type c_times t_nat -> t_nat -> t_nat -> o.
type c_number t_nat -> t_nat -> t_nat -> t_nat -> o.
type c_rounds t_nat -> o.
kind t_tp type.
type c_top t_tp.
type c_arrow t_tp -> t_tp -> t_tp.
type c_all t_tp -> (t_tp -> t_tp) -> t_tp.
type c_bound t_tp -> t_tp -> o.
type c_sub t_tp -> t_tp -> o.
type c_tower t_nat -> t_tp -> t_tp -> t_tp -> t_tp -> o.
type c_main o.
type main o.
