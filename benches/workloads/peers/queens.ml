open Nat

let rec range = function Z -> [] | S n -> n :: range n

(* Calls [found] with each element of a list, and the others. *)
let rec pick list found =
  match list with
  | [] -> ()
  | x :: l ->
    found x l;
    pick l (fun y others -> found y (x :: others))

let rec safe placed q distance =
  match placed with
  | [] -> true
  | p :: placed ->
    not (equal (plus distance p) q)
    && not (equal (plus distance q) p)
    && safe placed q (S distance)

let rec place free placed =
  match free with
  | [] -> print_char '.'
  | _ -> pick free (fun q rest -> if safe placed q (S Z) then place rest (q :: placed))

let main () = place (range (of_int 10)) []
