\echo Use "ALTER EXTENSION dnfcount UPDATE" to load this file. \quit

-- Passing a group from one process to another costs as much as adding dozens of rows to it. So the planner should
-- aggregate in parallel only if groups are large.
ALTER FUNCTION dnf_serialise(internal) COST 500;
ALTER FUNCTION dnf_deserialise(bytea, internal) COST 500;
-- Most events take a microsecond or two. A higher cost makes the server compile the query, which takes longer.
ALTER FUNCTION dnf_prob_of(bytea) COST 100;
ALTER FUNCTION dnf_prob_of(bytea, double precision, double precision) COST 100;

-- The parts of the new aggregates.
CREATE FUNCTION dnf_add_arc(internal, "any", "any", "any", "any", VARIADIC "any") RETURNS internal
  AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE;
CREATE FUNCTION dnf_add_edge(internal, "any", "any", VARIADIC "any") RETURNS internal
  AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE;
CREATE FUNCTION dnf_give_reaches(internal) RETURNS bytea
  AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE;
CREATE FUNCTION dnf_give_connected(internal) RETURNS bytea
  AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE;

-- Like the other aggregates, these declare a megabyte for each group, since their state grows with its rows.
CREATE AGGREGATE dnf_reaches(source "any", target "any", "from" "any", "to" "any", VARIADIC events "any") (
  SFUNC = dnf_add_arc, FINALFUNC = dnf_give_reaches, STYPE = internal, SSPACE = 1048576, PARALLEL = SAFE,
  COMBINEFUNC = dnf_combine, SERIALFUNC = dnf_serialise, DESERIALFUNC = dnf_deserialise);
CREATE AGGREGATE dnf_connected(a "any", b "any", VARIADIC events "any") (
  SFUNC = dnf_add_edge, FINALFUNC = dnf_give_connected, STYPE = internal, SSPACE = 1048576, PARALLEL = SAFE,
  COMBINEFUNC = dnf_combine, SERIALFUNC = dnf_serialise, DESERIALFUNC = dnf_deserialise);
