-- What pg_dump wrote of a database that was filled with the extension of release 1.0.
CREATE EXTENSION IF NOT EXISTS dnfcount WITH SCHEMA public;
CREATE TABLE public.kept (
    drone text,
    unseen bytea,
    heavy bytea,
    tagged bytea
);
CREATE TABLE public.sighting (
    id integer,
    drone text,
    p double precision
);
CREATE VIEW public.answers AS
 SELECT sighting.drone,
    public.dnf_prob(public.dnf_event('sighting'::text, sighting.id, sighting.p), kept.heavy, public.dnf_choice('model'::text, sighting.drone, 'heavy', (0.5)::double precision), kept.tagged) AS seen,
    public.dnf_prob_within((0.1)::double precision, (0.1)::double precision, kept.unseen) AS unseen,
    public.dnf_prob(kept.unseen, public.dnf_event('sighting'::text, sighting.id, sighting.p)) AS neither
   FROM (public.sighting
     JOIN public.kept USING (drone))
  GROUP BY sighting.drone;
INSERT INTO public.kept VALUES ('Ann', '\xdf0101013fe8000000000000000000087369676874696e6700000009698000000000000003', '\xdf0101023fe0000000000000000000056d6f64656c0000000474416e6e00000006746865617679', '\xdf0101003fec000000000000000000037461670000001175a0eebc999c0b4ef8bb6d6bb9bd380a11');
INSERT INTO public.kept VALUES ('Zoë', '\xdf0101013fe0000000000000000000087369676874696e6700000009698000000000000001013fd0000000000000000000087369676874696e6700000009698000000000000002', '\xdf0101023fe0000000000000000000056d6f64656c00000005745a6fc3ab00000006746865617679', '\xdf0101003fec000000000000000000037461670000001175a0eebc999c0b4ef8bb6d6bb9bd380a11');
INSERT INTO public.sighting VALUES (1, 'Zoë', 0.5);
INSERT INTO public.sighting VALUES (2, 'Zoë', 0.25);
INSERT INTO public.sighting VALUES (3, 'Ann', 0.75);
CREATE INDEX sighting_dnf_event_idx ON public.sighting USING btree (public.dnf_event('sighting'::text, id, p));
