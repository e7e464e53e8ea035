open Support

type expr = Num of int | Var of int | Add of expr * expr | Mul of expr * expr | Pow of expr * expr | Ln of expr

let rec add a b =
  match (a, b) with
  | Num m, Num n -> Num ((m + n) mod 1009)
  | Num 0, f | f, Num 0 -> f
  | f, Num _ -> add b f
  | Num m, Add (Num n, f) -> add (Num ((m + n) mod 1009)) f
  | f, Add ((Num _ as n), g) -> add n (add f g)
  | Add (f, g), h -> add f (add g h)
  | f, g -> Add (f, g)

let rec mul a b =
  match (a, b) with
  | Num m, Num n -> Num (m * n mod 1009)
  | Num 0, _ -> a
  | _, Num 0 -> b
  | Num 1, f | f, Num 1 -> f
  | f, Num _ -> mul b f
  | Num m, Mul (Num n, f) -> mul (Num (m * n mod 1009)) f
  | f, Mul ((Num _ as n), g) -> mul n (mul f g)
  | Mul (f, g), h -> mul f (mul g h)
  | f, g -> Mul (f, g)

let pow a b = match (a, b) with _, Num 0 -> Num 1 | f, Num 1 -> f | Num 0, _ -> a | f, g -> Pow (f, g)
let ln = function Num 1 -> Num 0 | f -> Ln f

let rec derive (x : int) e =
  match e with
  | Num _ -> Num 0
  | Var y -> if x = y then Num 1 else Num 0
  | Add (f, g) -> add (derive x f) (derive x g)
  | Mul (f, g) -> add (mul f (derive x g)) (mul g (derive x f))
  | Pow (f, g) -> mul e (add (mul (mul g (derive x f)) (pow f (Num (-1)))) (mul (ln f) (derive x g)))
  | Ln f -> mul (derive x f) (pow f (Num (-1)))

let rec leaves = function
  | Num _ | Var _ -> 1
  | Add (f, g) | Mul (f, g) | Pow (f, g) -> leaves f + leaves g
  | Ln f -> leaves f

let rec nth_derivative n e = if n = 0 then e else nth_derivative (n - 1) (derive 0 e)
let () = rounds (fun sum round -> mix sum (leaves (nth_derivative 8 (Pow (Var 0, Add (Num round, Var 0))))))
