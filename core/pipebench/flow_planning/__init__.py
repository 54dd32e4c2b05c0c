"""Planning by totals, without the order of batches: the flow plan, and the bound that it gives."""
