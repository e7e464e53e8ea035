open Support

type _ ty =
  | Int_type : int ty
  | Bool_type : bool ty
  | Float_type : float ty
  | Pair_type : 'a ty * 'b ty -> ('a * 'b) ty

type _ term =
  | Input : int term
  | Whole : int -> int term
  | Real : float -> float term
  | Add : int term * int term -> int term
  | Times : int term * int term -> int term
  | Floor : float term -> int term
  | Mean : float term * float term -> float term
  | Widen : int term -> float term
  | Less : int term * int term -> bool term
  | Below : float term * float term -> bool term
  | And : bool term * bool term -> bool term
  | If : bool term * 'a term * 'a term -> 'a term
  | Pair : 'a term * 'b term -> ('a * 'b) term
  | First : ('a * 'b) term -> 'a term
  | Second : ('a * 'b) term -> 'b term

let rec eval : type a. a term -> int -> a =
 fun term input ->
  match term with
  | Input -> input
  | Whole n -> n
  | Real x -> x
  | Add (l, r) -> (eval l input + eval r input) land 0xFFFF
  | Times (l, r) -> (eval l input * eval r input) land 0xFFFF
  | Floor x -> int_of_float (eval x input)
  | Mean (l, r) -> (eval l input +. eval r input) *. 0.5
  | Widen n -> float_of_int (eval n input)
  | Less (l, r) -> eval l input < eval r input
  | Below (l, r) -> eval l input < eval r input
  | And (l, r) -> eval l input && eval r input
  | If (test, yes, no) -> if eval test input then eval yes input else eval no input
  | Pair (a, b) -> (eval a input, eval b input)
  | First pair -> fst (eval pair input)
  | Second pair -> snd (eval pair input)

(* The parts are named, since OCaml evaluates arguments from right to left. *)
let rec grow : type a. a ty -> int -> int ref -> a term =
 fun ty depth seed ->
  let part of_type = grow of_type (depth - 1) seed in
  let two a b =
    let first = part a in
    (first, part b)
  in
  let choice = if depth > 0 then draw seed 12 else -1 in
  match (ty, choice) with
  | _, 0 ->
      let test = part Bool_type in
      let yes, no = two ty ty in
      If (test, yes, no)
  | _, 1 -> First (part (Pair_type (ty, Float_type)))
  | _, 2 -> Second (part (Pair_type (Bool_type, ty)))
  | Int_type, -1 -> if draw seed 2 = 0 then Input else Whole (draw seed 100)
  | Int_type, _ when choice < 10 ->
      let l, r = two Int_type Int_type in
      if choice < 7 then Add (l, r) else Times (l, r)
  | Int_type, _ -> Floor (part Float_type)
  | Float_type, -1 -> Real (float_of_int (draw seed 1000) /. 8.0)
  | Float_type, _ when choice < 9 ->
      let l, r = two Float_type Float_type in
      Mean (l, r)
  | Float_type, _ -> Widen (part Int_type)
  | Bool_type, _ when choice < 7 ->
      let l, r = two Int_type Int_type in
      Less (l, r)
  | Bool_type, _ when choice < 10 ->
      let l, r = two Float_type Float_type in
      Below (l, r)
  | Bool_type, _ ->
      let l, r = two Bool_type Bool_type in
      And (l, r)
  | Pair_type (a, b), _ ->
      let first, second = two a b in
      Pair (first, second)

let () =
  let seed = ref 1 in
  rounds (fun sum _ ->
      let term = grow (Pair_type (Int_type, Pair_type (Bool_type, Float_type))) 10 seed in
      let sum = ref sum in
      for input = 0 to 199 do
        let n, (truth, x) = eval term input in
        sum := mix (mix !sum n) (if truth then int_of_float x else 1)
      done;
      !sum)
