"""What failures would do: the impact of one, a ranking of all, and the view of the bridges."""
