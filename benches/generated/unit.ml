type expr_N =
  | Num_N of int
  | Var_N of string
  | Add_N of expr_N * expr_N
  | Mul_N of expr_N * expr_N
  | Neg_N of expr_N

let rec build_N depth seed =
  if depth = 0 then Num_N (seed mod 7)
  else match seed mod 4 with
    | 0 -> Add_N (build_N (depth - 1) (seed + 1), build_N (depth - 1) (seed + 2))
    | 1 -> Mul_N (build_N (depth - 1) (seed + 3), Var_N "x_N")
    | 2 -> Neg_N (build_N (depth - 1) (seed + 5))
    | _ -> Add_N (Num_N (seed mod 3), build_N (depth - 1) (seed / 2))

let rec simplify_N = function
  | Add_N (Num_N 0, x) | Add_N (x, Num_N 0) -> simplify_N x
  | Add_N (Num_N a, Num_N b) -> Num_N (a + b)
  | Mul_N (Num_N 1, x) | Mul_N (x, Num_N 1) -> simplify_N x
  | Neg_N (Neg_N x) -> simplify_N x
  | Add_N (a, b) -> Add_N (simplify_N a, simplify_N b)
  | Mul_N (a, b) -> Mul_N (simplify_N a, simplify_N b)
  | other -> other

let rec eval_N e x = match e with
  | Num_N n -> n
  | Var_N name -> x + String.length name
  | Add_N (a, b) -> eval_N a x + eval_N b x
  | Mul_N (a, b) -> eval_N a x * eval_N b x mod 1009
  | Neg_N a -> - (eval_N a x)

let rec score_N values total = match values with
  | a :: b :: rest when a < b -> score_N rest (total + b - a)
  | a :: rest -> score_N rest (total * 3 + a)
  | [] -> total

let run_N seed =
  let e = simplify_N (build_N 5 seed) in
  let values = [1; 2; 3; seed mod 10]
    |> List.map (fun x -> eval_N e x)
    |> List.filter (fun v -> v <> 0) in
  let next = score_N values seed land 0xFFFF in
  run_P (next + 1)

