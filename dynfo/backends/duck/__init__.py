"""The DuckDB back end: each step is a statement trigger.

DuckDB fires triggers in order of name, though its manual says of creation. So the two orders are
kept the same, and installing tests it. It binds all triggers of a statement into one plan, and for
raw SQL anew each time. This shapes the steps:

- Every operator costs a fraction of a millisecond, even on no rows. So steps are few and lean.
- Idle steps cost the same. The driver has checked its input, so it sets the variable
  `dynfo_routine` around one edge update, and the guards, vertex steps and bulk steps fold away. The
  variable holds the transaction's id, and a guard refuses any other transaction that finds it set.
- Scratch tables are empty when the plan is made, and from an estimate of no rows DuckDB builds hash
  tables over all of `level`. So each scratch table keeps hidden rows. Estimates also count deleted
  rows until a checkpoint, so steps pass changed pairs in `_delta`, and only copy them to `shift`.
- A trigger cannot write to its own table, so a repeated edge is refused rather than dropped.
- Two MERGE statements in one plan fail in DuckDB 2.0.1, so steps use none.
- A CTE whose RETURNING feeds another write to the same table fires no trigger. Only comparing
  `edge` with `arc` shows that, so raw SQL pays one pass over the edges for a guard.
- Under a user's FOR EACH ROW trigger, the steps are handed each of k rows k times. So those that
  read the statement's rows write only to scratch, which is read without repeats.

A load drops the triggers, fills the tables and creates the triggers again, in one transaction.
"""
