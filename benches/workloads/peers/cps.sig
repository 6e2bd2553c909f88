sig cps.
kind t_nat type.
type c_z t_nat.
type c_s t_nat -> t_nat.
type c_plus t_nat -> t_nat -> t_nat -> o.
type c_times t_nat -> t_nat -> t_nat -> o.
type c_number t_nat -> t_nat -> t_nat -> t_nat -> o.
type c_rounds t_nat -> o.
kind t_exp type.
type c_zero t_exp.
type c_succ t_exp -> t_exp.
type c_lam (t_exp -> t_exp) -> t_exp.
type c_app t_exp -> t_exp -> t_exp.
kind t_value type.
kind t_command type.
type c_vzero t_value.
type c_vsucc t_value -> t_value.
type c_function (t_value -> t_value -> t_command) -> t_value.
type c_continuation (t_value -> t_command) -> t_value.
type c_call t_value -> t_value -> t_value -> t_command.
type c_return t_value -> t_value -> t_command.
type c_halt t_value -> t_command.
type c_cps t_exp -> (t_value -> t_command) -> t_command -> o.
type c_becomes t_exp -> t_value -> o.
type c_run t_command -> t_value -> o.
type c_numeral t_nat -> t_value -> o.
type c_chain t_nat -> t_exp -> t_exp -> o.
type c_main o.
type main o.
