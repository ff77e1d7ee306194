\echo Use "CREATE EXTENSION dnfcount" to load this file. \quit

-- Events are bytea values. Arguments are "any" so that a key may have any of several types, and so that a
-- value that is not an event gets an error that says so.
CREATE FUNCTION dnf_event(relation text, key "any", p double precision) RETURNS bytea
  AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE;
CREATE FUNCTION dnf_choice(relation text, key "any", alternative "any", p double precision) RETURNS bytea
  AS 'MODULE_PATHNAME', 'dnf_event' LANGUAGE C IMMUTABLE PARALLEL SAFE;
CREATE FUNCTION dnf_not(event "any") RETURNS bytea
  AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE;

-- The parts of the aggregates.
CREATE FUNCTION dnf_conjoin(internal, "any") RETURNS internal
  AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE;
CREATE FUNCTION dnf_add_row(internal, VARIADIC "any") RETURNS internal
  AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE;
CREATE FUNCTION dnf_add_row_within(internal, double precision, double precision, VARIADIC "any") RETURNS internal
  AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE;
CREATE FUNCTION dnf_combine(internal, internal) RETURNS internal
  AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE;
CREATE FUNCTION dnf_serialise(internal) RETURNS bytea
  AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE STRICT;
CREATE FUNCTION dnf_deserialise(bytea, internal) RETURNS internal
  AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE STRICT;
CREATE FUNCTION dnf_give_conjunction(internal) RETURNS bytea
  AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE;
CREATE FUNCTION dnf_give_probability(internal) RETURNS double precision
  AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE;
CREATE FUNCTION dnf_give_report(internal) RETURNS text
  AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE;
CREATE FUNCTION dnf_give_lineage(internal) RETURNS text
  AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE;

CREATE AGGREGATE dnf_all(event "any") (
  SFUNC = dnf_conjoin, FINALFUNC = dnf_give_conjunction, STYPE = internal, SSPACE = 512, PARALLEL = SAFE,
  COMBINEFUNC = dnf_combine, SERIALFUNC = dnf_serialise, DESERIALFUNC = dnf_deserialise);

CREATE AGGREGATE dnf_prob(VARIADIC events "any") (
  SFUNC = dnf_add_row, FINALFUNC = dnf_give_probability, STYPE = internal, SSPACE = 512, PARALLEL = SAFE,
  COMBINEFUNC = dnf_combine, SERIALFUNC = dnf_serialise, DESERIALFUNC = dnf_deserialise);

CREATE AGGREGATE dnf_prob_within(epsilon double precision, delta double precision, VARIADIC events "any") (
  SFUNC = dnf_add_row_within, FINALFUNC = dnf_give_probability, STYPE = internal, SSPACE = 512, PARALLEL = SAFE,
  COMBINEFUNC = dnf_combine, SERIALFUNC = dnf_serialise, DESERIALFUNC = dnf_deserialise);

CREATE AGGREGATE dnf_report(epsilon double precision, delta double precision, VARIADIC events "any") (
  SFUNC = dnf_add_row_within, FINALFUNC = dnf_give_report, STYPE = internal, SSPACE = 512, PARALLEL = SAFE,
  COMBINEFUNC = dnf_combine, SERIALFUNC = dnf_serialise, DESERIALFUNC = dnf_deserialise);

CREATE AGGREGATE dnf_lineage(VARIADIC events "any") (
  SFUNC = dnf_add_row, FINALFUNC = dnf_give_lineage, STYPE = internal, SSPACE = 512, PARALLEL = SAFE,
  COMBINEFUNC = dnf_combine, SERIALFUNC = dnf_serialise, DESERIALFUNC = dnf_deserialise);
