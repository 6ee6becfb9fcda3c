--
-- PostgreSQL database dump
--


-- Dumped from database version 15.20 (Debian 15.20-0+deb12u1)
-- Dumped by pg_dump version 15.20 (Debian 15.20-0+deb12u1)

SET statement_timeout = 0;
SET lock_timeout = 0;
SET idle_in_transaction_session_timeout = 0;
SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
SET check_function_bodies = false;
SET xmloption = content;
SET client_min_messages = warning;
SET row_security = off;

--
-- Name: spanex; Type: EXTENSION; Schema: -; Owner: -
--

CREATE EXTENSION IF NOT EXISTS spanex WITH SCHEMA public;


--
-- Name: EXTENSION spanex; Type: COMMENT; Schema: -; Owner: -
--

COMMENT ON EXTENSION spanex IS 'every match of a pattern: overlapping ones, and each assignment of its variables';


SET default_tablespace = '';

SET default_table_access_method = heap;

--
-- Name: notes; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.notes (
    id integer NOT NULL,
    body text,
    words bigint GENERATED ALWAYS AS (public.spanex_count('\b\w+\b'::text, body)) STORED,
    CONSTRAINT notes_body_check CHECK ((NOT public.spanex_is_match('secret'::text, body)))
);


--
-- Name: found; Type: VIEW; Schema: public; Owner: -
--

CREATE VIEW public.found AS
 SELECT notes.id,
    m.mapping,
    m.variable,
    m.start,
    m.length,
    m.text
   FROM public.notes,
    LATERAL public.spanex_matches('(?<x>\w)(?<y>=)?'::text, notes.body, (3)::bigint) m(mapping, variable, start, length, text);


--
-- Name: in_bytes; Type: VIEW; Schema: public; Owner: -
--

CREATE VIEW public.in_bytes AS
 SELECT public.spanex_is_match('é'::text, b.b) AS has_letter,
    public.spanex_is_match('\x61'::bytea, b.b) AS has_byte,
    public.spanex_count('.'::text, b.b) AS letters,
    public.spanex_count('\x2e'::bytea, b.b) AS bytes,
    ( SELECT min(spanex_matches.start) AS min
           FROM public.spanex_matches('a'::text, b.b) spanex_matches(mapping, variable, start, length, text)) AS start,
    ( SELECT count(spanex_matches.text) AS count
           FROM public.spanex_matches('\x2e2e'::bytea, b.b) spanex_matches(mapping, variable, start, length, text)) AS twos,
    r.x,
    s.y
   FROM convert_to('éa'::text, 'UTF8'::name) b(b),
    LATERAL public.spanex_records(pattern => '(?<x>é)'::text, document => b.b) r(x bytea),
    LATERAL public.spanex_records('\x283f3c793e2e29'::bytea, b.b, "limit" => (1)::bigint) s(y bytea);


--
-- Name: pairs; Type: MATERIALIZED VIEW; Schema: public; Owner: -
--

CREATE MATERIALIZED VIEW public.pairs AS
 SELECT notes.id,
    m.mapping,
    m.key,
    m.key_start,
    m.value,
    m.value_length
   FROM public.notes,
    LATERAL public.spanex_records('\b(?<key>\w+)=(?<value>\w+)?'::text, notes.body) m(mapping bigint, key text, key_start integer, value text, value_length bigint)
  WITH NO DATA;


--
-- Data for Name: notes; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.notes (id, body) FROM stdin;
1	é=b cd=
2	no pairs
3	\N
\.


--
-- Name: notes notes_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.notes
    ADD CONSTRAINT notes_pkey PRIMARY KEY (id);


--
-- Name: by_runs; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX by_runs ON public.notes USING btree (public.spanex_count('\w+'::text, body));


--
-- Name: with_pairs; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX with_pairs ON public.notes USING btree (id) WHERE public.spanex_is_match('='::text, body);


--
-- Name: pairs; Type: MATERIALIZED VIEW DATA; Schema: public; Owner: -
--

REFRESH MATERIALIZED VIEW public.pairs;


--
-- PostgreSQL database dump complete
--


