\echo Use "ALTER EXTENSION dnfcount UPDATE" to load this file. \quit

-- The server cannot infer a parameter's type from "any". With these, one without a type is text, as a quoted
-- literal is.
CREATE FUNCTION dnf_event(relation text, key text, p double precision) RETURNS bytea
  AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE;
CREATE FUNCTION dnf_choice(relation text, key text, alternative text, p double precision) RETURNS bytea
  AS 'MODULE_PATHNAME', 'dnf_event' LANGUAGE C IMMUTABLE PARALLEL SAFE;
CREATE FUNCTION dnf_choice(relation text, key text, alternative "any", p double precision) RETURNS bytea
  AS 'MODULE_PATHNAME', 'dnf_event' LANGUAGE C IMMUTABLE PARALLEL SAFE;
CREATE FUNCTION dnf_choice(relation text, key "any", alternative text, p double precision) RETURNS bytea
  AS 'MODULE_PATHNAME', 'dnf_event' LANGUAGE C IMMUTABLE PARALLEL SAFE;
CREATE FUNCTION dnf_not(event text) RETURNS bytea
  AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE;

CREATE FUNCTION dnf_key(VARIADIC columns "any") RETURNS bytea
  AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE;
CREATE FUNCTION dnf_and() RETURNS bytea
  AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE;
CREATE FUNCTION dnf_and(VARIADIC events bytea[]) RETURNS bytea
  AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE;
CREATE FUNCTION dnf_or() RETURNS bytea
  AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE;
CREATE FUNCTION dnf_or(VARIADIC events bytea[]) RETURNS bytea
  AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE;

CREATE FUNCTION dnf_prob_of(event bytea) RETURNS double precision
  AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE COST 5000;
CREATE FUNCTION dnf_prob_of(event bytea, epsilon double precision, delta double precision) RETURNS double precision
  AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE COST 5000;
CREATE FUNCTION dnf_prob_given(event bytea, condition bytea) RETURNS double precision
  AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE COST 5000;
CREATE FUNCTION dnf_prob_given(event bytea, condition bytea, epsilon double precision, delta double precision) RETURNS double precision
  AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE COST 5000;

CREATE FUNCTION dnf_importance(event bytea, epsilon double precision DEFAULT 0.05, delta double precision DEFAULT 0.01)
  RETURNS TABLE (
  relation text, key text, alternative text, p float8,
  birnbaum float8, birnbaum_lower float8, birnbaum_upper float8,
  criticality float8, criticality_lower float8, criticality_upper float8,
  diagnosis float8, diagnosis_lower float8, diagnosis_upper float8,
  raw float8, raw_lower float8, raw_upper float8,
  rrw float8, rrw_lower float8, rrw_upper float8)
  AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE COST 50000 ROWS 100;
CREATE FUNCTION dnf_sketch_prob(sketch bytea) RETURNS double precision
  AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE COST 5000;

-- The parts of the new aggregates.
CREATE FUNCTION dnf_add_row_sketched(internal, double precision, double precision, VARIADIC "any") RETURNS internal
  AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE;
CREATE FUNCTION dnf_add_sketch(internal, bytea) RETURNS internal
  AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE;
CREATE FUNCTION dnf_give_sketch(internal) RETURNS bytea
  AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE;
CREATE FUNCTION dnf_add_row_at_least(internal, bigint, VARIADIC "any") RETURNS internal
  AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE;
CREATE FUNCTION dnf_give_event(internal) RETURNS bytea
  AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE;

-- A lineage grows with its rows, and a hash aggregate never spills a group that it has begun. So each group is
-- declared to take a megabyte. The planner then sorts, unless there are few groups, and a hash aggregate takes only
-- a few at a time.
CREATE AGGREGATE dnf_any(VARIADIC events "any") (
  SFUNC = dnf_add_row, FINALFUNC = dnf_give_event, STYPE = internal, SSPACE = 1048576, PARALLEL = SAFE,
  COMBINEFUNC = dnf_combine, SERIALFUNC = dnf_serialise, DESERIALFUNC = dnf_deserialise);
CREATE AGGREGATE dnf_at_least(k bigint, VARIADIC events "any") (
  SFUNC = dnf_add_row_at_least, FINALFUNC = dnf_give_event, STYPE = internal, SSPACE = 1048576, PARALLEL = SAFE,
  COMBINEFUNC = dnf_combine, SERIALFUNC = dnf_serialise, DESERIALFUNC = dnf_deserialise);
CREATE AGGREGATE dnf_sketch(epsilon double precision, delta double precision, VARIADIC events "any") (
  SFUNC = dnf_add_row_sketched, FINALFUNC = dnf_give_sketch, STYPE = internal, SSPACE = 1048576, PARALLEL = SAFE,
  COMBINEFUNC = dnf_combine, SERIALFUNC = dnf_serialise, DESERIALFUNC = dnf_deserialise);
CREATE AGGREGATE dnf_sketch_merge(sketch bytea) (
  SFUNC = dnf_add_sketch, FINALFUNC = dnf_give_sketch, STYPE = internal, SSPACE = 1048576, PARALLEL = SAFE,
  COMBINEFUNC = dnf_combine, SERIALFUNC = dnf_serialise, DESERIALFUNC = dnf_deserialise);
CREATE OR REPLACE AGGREGATE dnf_all(event "any") (
  SFUNC = dnf_conjoin, FINALFUNC = dnf_give_conjunction, STYPE = internal, SSPACE = 1048576, PARALLEL = SAFE,
  COMBINEFUNC = dnf_combine, SERIALFUNC = dnf_serialise, DESERIALFUNC = dnf_deserialise);
CREATE OR REPLACE AGGREGATE dnf_prob(VARIADIC events "any") (
  SFUNC = dnf_add_row, FINALFUNC = dnf_give_probability, STYPE = internal, SSPACE = 1048576, PARALLEL = SAFE,
  COMBINEFUNC = dnf_combine, SERIALFUNC = dnf_serialise, DESERIALFUNC = dnf_deserialise);
CREATE OR REPLACE AGGREGATE dnf_prob_within(epsilon double precision, delta double precision, VARIADIC events "any") (
  SFUNC = dnf_add_row_within, FINALFUNC = dnf_give_probability, STYPE = internal, SSPACE = 1048576, PARALLEL = SAFE,
  COMBINEFUNC = dnf_combine, SERIALFUNC = dnf_serialise, DESERIALFUNC = dnf_deserialise);
CREATE OR REPLACE AGGREGATE dnf_report(epsilon double precision, delta double precision, VARIADIC events "any") (
  SFUNC = dnf_add_row_within, FINALFUNC = dnf_give_report, STYPE = internal, SSPACE = 1048576, PARALLEL = SAFE,
  COMBINEFUNC = dnf_combine, SERIALFUNC = dnf_serialise, DESERIALFUNC = dnf_deserialise);
CREATE OR REPLACE AGGREGATE dnf_lineage(VARIADIC events "any") (
  SFUNC = dnf_add_row, FINALFUNC = dnf_give_lineage, STYPE = internal, SSPACE = 1048576, PARALLEL = SAFE,
  COMBINEFUNC = dnf_combine, SERIALFUNC = dnf_serialise, DESERIALFUNC = dnf_deserialise);
