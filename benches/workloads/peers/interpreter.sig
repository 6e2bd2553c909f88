sig interpreter.
kind t_nat type.
type c_z t_nat.
type c_s t_nat -> t_nat.
type c_plus t_nat -> t_nat -> t_nat -> o.
type c_times t_nat -> t_nat -> t_nat -> o.
type c_number t_nat -> t_nat -> t_nat -> t_nat -> o.
type c_rounds t_nat -> o.
kind t_store type.
type c_empty t_store.
type c_cell t_nat -> t_store -> t_store.
type c_read t_nat -> t_store -> t_nat -> o.
type c_write t_nat -> t_nat -> t_store -> t_store -> o.
kind t_exp type.
type c_num t_nat -> t_exp.
type c_true t_exp.
type c_false t_exp.
type c_var t_nat -> t_exp.
type c_add t_exp -> t_exp -> t_exp.
type c_minus t_exp -> t_exp -> t_exp.
type c_less t_exp -> t_exp -> t_exp.
type c_not t_exp -> t_exp.
type c_and t_exp -> t_exp -> t_exp.
kind t_command type.
type c_skip t_command.
type c_assign t_nat -> t_exp -> t_command.
type c_seq t_command -> t_command -> t_command.
type c_if t_exp -> t_command -> t_command -> t_command.
type c_while t_exp -> t_command -> t_command.
type c_monus t_nat -> t_nat -> t_nat -> o.
type c_below t_nat -> t_nat -> t_exp -> o.
type c_reduce t_exp -> t_store -> t_exp -> o.
type c_step t_command -> t_store -> t_command -> t_store -> o.
type c_run t_command -> t_store -> t_store -> o.
type c_main o.
type main o.
