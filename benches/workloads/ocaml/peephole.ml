open Support

type instr =
  | Push of int | Load of int | Store of int | AddImm of int | Shift of int
  | Jump of int | Branch of int | Label of int
  | Add | Sub | Mul | Neg | Dup | Pop | Swap | Nop

let rec optimise = function
  | Push a :: Push b :: Add :: rest -> optimise (Push (a + b) :: rest)
  | Push a :: Push b :: Sub :: rest -> optimise (Push (a - b) :: rest)
  | Push a :: Push b :: Mul :: rest -> optimise (Push (a * b mod 1009) :: rest)
  | (Push _ as a) :: (Push _ as b) :: Swap :: rest -> optimise (b :: a :: rest)
  | Push 0 :: (Add | Sub) :: rest -> optimise rest
  | Push 1 :: Mul :: rest -> optimise rest
  | Push 2 :: Mul :: rest -> optimise (Shift 1 :: rest)
  | Push a :: Add :: rest -> optimise (AddImm a :: rest)
  | Push a :: Sub :: rest -> optimise (AddImm (-a) :: rest)
  | Push a :: Neg :: rest -> optimise (Push (-a) :: rest)
  | Push a :: AddImm b :: rest -> optimise (Push (a + b) :: rest)
  | Push 0 :: Branch _ :: rest -> optimise rest
  | Push _ :: Branch l :: rest -> optimise (Jump l :: rest)
  | (Push _ | Load _ | Dup) :: Pop :: rest -> optimise rest
  | Load x :: Store y :: rest when x = y -> optimise rest
  | (Load x as load) :: Load y :: rest when x = y -> optimise (load :: Dup :: rest)
  | (Store x as store) :: Load y :: rest when x = y -> optimise (Dup :: store :: rest)
  | AddImm a :: AddImm b :: rest -> optimise (AddImm (a + b) :: rest)
  | Shift a :: Shift b :: rest -> optimise (Shift (a + b) :: rest)
  | Neg :: Neg :: rest -> optimise rest
  | Neg :: Add :: rest -> optimise (Sub :: rest)
  | Swap :: Swap :: rest -> optimise rest
  | Swap :: ((Add | Mul) :: _ as rest) -> optimise rest
  | Jump l :: (Label m :: _ as rest) when l = m -> optimise rest
  | (Nop | AddImm 0) :: rest -> optimise rest
  | instr :: rest -> instr :: optimise rest
  | [] -> []

let instruction kind operand =
  match kind with
  | 0 | 1 | 2 | 3 | 4 -> Push operand | 5 | 6 -> Load operand | 7 -> Store operand | 8 -> AddImm operand
  | 9 -> Shift operand | 10 -> Jump operand | 11 -> Branch operand | 12 -> Label operand
  | 13 -> Add | 14 -> Sub | 15 -> Mul | 16 -> Neg | 17 -> Dup | 18 -> Pop | 19 -> Swap | _ -> Nop

let rec program length seed =
  if length = 0 then []
  else instruction (pick seed 21) (pick (next_seed seed) 3) :: program (length - 1) (next_seed (next_seed seed))

let weight = function Push a | AddImm a -> a | Load x | Store x -> x + 3 | _ -> 1

let () =
  let code = program 10_000 1 in
  rounds (fun sum round ->
      optimise (optimise (optimise (Push round :: code))) |> List.fold_left (fun sum i -> mix sum (weight i)) sum)
