"""Rules, which turn a criterion's verdict on a cycle into that on all cycles. `table` lists them."""
