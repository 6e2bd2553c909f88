open Nat

(* Higher-order syntax, as in LF: to substitute is to apply. *)
type exp =
  | Zero
  | Succ of exp
  | Case of exp * exp * (exp -> exp)
  | Lam of (exp -> exp)
  | App of exp * exp
  | Let of exp * (exp -> exp)
  | Fix of (exp -> exp)

let rec eval e =
  match e with
  | Zero | Lam _ -> e
  | Succ e -> Succ (eval e)
  | Case (e, z, s) ->
    (match eval e with Zero -> eval z | Succ w -> eval (s w) | _ -> failwith "not a number")
  | App (e, a) -> (match eval e with Lam f -> eval (f (eval a)) | _ -> failwith "not a function")
  | Let (e, f) -> eval (f (eval e))
  | Fix f -> eval (f e)

let rec numeral = function Z -> Zero | S n -> Succ (numeral n)

let add =
  Fix (fun self -> Lam (fun m -> Lam (fun n -> Case (m, n, fun p -> Succ (App (App (self, p), n))))))

let fib =
  Let (add, fun sum -> Fix (fun self -> Lam (fun n ->
    Case (n, Zero, fun p ->
      Case (p, Succ Zero, fun q -> App (App (sum, App (self, p)), App (self, q)))))))

let main () =
  let argument = numeral (of_int 15) and expected = numeral (of_int 610) in
  rounds 10 (fun () -> eval (App (fib, argument)) = expected)
