open Support

type expr =
  | Num of int | Var of int | Add of expr * expr | Sub of expr * expr | Less of expr * expr
  | If of expr * expr * expr | Lambda of expr | Fix of expr | Apply of expr * expr | Let of expr * expr

type value = Number of int | Truth of bool | Closure of expr * value list | Recursive of expr * value list

exception Stuck of string

let rec lookup env index =
  match env with
  | value :: rest -> if index = 0 then value else lookup rest (index - 1)
  | [] -> raise (Stuck "unbound variable")

let[@inline] number = function Number n -> n | _ -> raise (Stuck "not a number")

let rec eval e env =
  match e with
  | Num n -> Number n
  | Var index -> lookup env index
  | Add (a, b) -> let a = number (eval a env) in Number (a + number (eval b env))
  | Sub (a, b) -> let a = number (eval a env) in Number (a - number (eval b env))
  | Less (a, b) -> let a = number (eval a env) in Truth (a < number (eval b env))
  | If (condition, yes, no) -> (
      match eval condition env with
      | Truth true -> eval yes env
      | Truth false -> eval no env
      | _ -> raise (Stuck "not a truth value"))
  | Lambda body -> Closure (body, env)
  | Fix body -> Recursive (body, env)
  | Apply (f, argument) -> (
      match eval f env with
      | Closure (body, captured) -> eval body (eval argument env :: captured)
      | Recursive (body, captured) as self -> eval body (eval argument env :: self :: captured)
      | _ -> raise (Stuck "not a function"))
  | Let (value, body) -> eval body (eval value env :: env)

let call3 f a b c = Apply (Apply (Apply (f, a), b), c)
let fib_step by = Apply (Var 1, Sub (Var 0, Num by))
let tak_step a b c = call3 (Var 3) (Sub (Var a, Num 1)) (Var b) (Var c)

let () =
  let fib = Fix (If (Less (Var 0, Num 2), Var 0, Add (fib_step 1, fib_step 2))) in
  let tak_body = If (Less (Var 1, Var 2), call3 (Var 3) (tak_step 2 1 0) (tak_step 1 0 2) (tak_step 0 2 1), Var 0) in
  let tak = Fix (Lambda (Lambda tak_body)) in
  let program = Let (Apply (fib, Num 23), Add (Add (Var 0, Var 1), call3 tak (Num 18) (Num 12) (Num 6))) in
  rounds (fun sum round -> mix sum (number (eval program [ Number round ])))
