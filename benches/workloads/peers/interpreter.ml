open Nat

let rec read x store =
  match x, store with
  | Z, v :: _ -> v
  | S x, _ :: store -> read x store
  | _, [] -> failwith "no such variable"

let rec write x v store =
  match x, store with
  | Z, _ :: store -> v :: store
  | S x, w :: store -> w :: write x v store
  | _, [] -> failwith "no such variable"

type exp =
  | Num of Nat.t
  | True
  | False
  | Var of Nat.t
  | Add of exp * exp
  | Minus of exp * exp
  | Less of exp * exp
  | Not of exp
  | And of exp * exp

type command =
  | Skip
  | Assign of Nat.t * exp
  | Seq of command * command
  | If of exp * command * command
  | While of exp * command

let rec monus m n = match m, n with S m, S n -> monus m n | _ -> m

let rec below m n =
  match m, n with
  | _, Z -> False
  | Z, S _ -> True
  | S m, S n -> below m n

let rec reduce e store =
  match e with
  | Var x -> Num (read x store)
  | Add (Num m, Num n) -> Num (plus m n)
  | Add ((Num _ as a), b) -> Add (a, reduce b store)
  | Add (a, b) -> Add (reduce a store, b)
  | Minus (Num m, Num n) -> Num (monus m n)
  | Minus ((Num _ as a), b) -> Minus (a, reduce b store)
  | Minus (a, b) -> Minus (reduce a store, b)
  | Less (Num m, Num n) -> below m n
  | Less ((Num _ as a), b) -> Less (a, reduce b store)
  | Less (a, b) -> Less (reduce a store, b)
  | Not True -> False
  | Not False -> True
  | Not a -> Not (reduce a store)
  | And (True, b) -> b
  | And (False, _) -> False
  | And (a, b) -> And (reduce a store, b)
  | Num _ | True | False -> failwith "a value does not reduce"

let rec step command store =
  match command with
  | Assign (x, Num v) -> Skip, write x v store
  | Assign (x, e) -> Assign (x, reduce e store), store
  | Seq (Skip, d) -> d, store
  | Seq (c, d) ->
    let c, store = step c store in
    Seq (c, d), store
  | If (True, c, _) -> c, store
  | If (False, _, d) -> d, store
  | If (e, c, d) -> If (reduce e store, c, d), store
  | While (e, c) -> If (e, Seq (c, command), Skip), store
  | Skip -> failwith "skip does not step"

let rec run command store =
  match command with
  | Skip -> store
  | _ ->
    let command, store = step command store in
    run command store

let count = of_int 0
let limit = of_int 1
let candidate = of_int 2
let divisor = of_int 3
let rest = of_int 4

let one = Num (S Z)
let increment x = Assign (x, Add (one, Var x))

let remainder =
  Seq (Assign (rest, Var candidate),
       While (Not (Less (Var rest, Var divisor)), Assign (rest, Minus (Var rest, Var divisor))))

let trial =
  Seq (Assign (divisor, one), Seq (Assign (rest, one),
    Seq (While (And (Less (Var divisor, Var candidate), Less (Num Z, Var rest)),
                Seq (increment divisor, remainder)),
         If (Less (Var divisor, Var candidate), Skip, increment count))))

let primes = While (Less (Var candidate, Var limit), Seq (trial, increment candidate))

let main () =
  let store = [Z; of_int 50; of_int 2; Z; Z] and expected = of_int 15 in
  rounds 8 (fun () -> equal (read count (run primes store)) expected)
