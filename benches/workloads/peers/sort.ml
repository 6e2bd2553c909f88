open Nat

let rec le m n =
  match m, n with
  | Z, _ -> true
  | S _, Z -> false
  | S m, S n -> le m n

let rec split = function
  | [] -> [], []
  | x :: l ->
    let b, a = split l in
    x :: a, b

let rec merge a b =
  match a, b with
  | [], rest | rest, [] -> rest
  | x :: l, y :: k -> if le x y then x :: merge l b else y :: merge a k

let rec mergesort = function
  | ([] | [_]) as sorted -> sorted
  | list ->
    let a, b = split list in
    merge (mergesort a) (mergesort b)

let rec quicksort = function
  | [] -> []
  | pivot :: l ->
    let a, b = List.partition (fun x -> le x pivot) l in
    quicksort a @ (pivot :: quicksort b)

let rec minus m n = match m, n with S m, S n -> minus m n | _ -> m

let rec scatter count x step modulus =
  match count with
  | Z -> []
  | S count ->
    let y = plus step x in
    x :: scatter count (if le modulus y then minus y modulus else y) step modulus

let main () =
  let list = scatter (of_int 500) (of_int 9) (of_int 37) (of_int 61) in
  rounds 12 (fun () -> List.equal equal (mergesort list) (quicksort list))
