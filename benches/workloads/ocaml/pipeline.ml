open Support

type order = { customer : int; quantity : int; price : int }

let rec orders count seed =
  if count = 0 then []
  else
    { customer = pick seed 100; quantity = 1 + pick (next_seed seed) 9; price = pick seed 997 }
    :: orders (count - 1) (next_seed (next_seed seed))

let () =
  let all = orders 10_000 1 in
  rounds (fun sum round ->
      let billed =
        all
        |> List.filter (fun order -> (order.customer + round) mod 4 <> 0)
        |> List.map (fun order -> (order.customer, (order.quantity * order.price) + round))
      in
      let mean = (billed |> List.map snd |> List.fold_left ( + ) 0) / List.length billed in
      billed
      |> List.filter (fun (_, amount) -> amount > mean)
      |> List.map (fun (customer, amount) -> amount - mean + customer)
      |> List.fold_left mix sum)
