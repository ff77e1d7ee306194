set(libraries ZLIB::ZLIB LibLZMA::LibLZMA)
if(EXPAT_FOUND)
  set(xml_parser io/psa/xml_expat.cpp)
  list(APPEND libraries EXPAT::EXPAT)
else()
  set(xml_parser io/psa/xml_absent.cpp)
  message(NOTICE "dnfcount: skipping the Open-PSA reader, which needs Expat 2.4 or later (libexpat1-dev)")
endif()
# On its own, so that builds with and without Expat can share their other objects.
set_source_files_properties(${xml_parser} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

dnfcount_add_layer(
  dnf
  SOURCES api/call.cpp
          api/derivatives.cpp
          api/events.cpp
          api/formula.cpp
          api/formula_questions.cpp
          api/lineage.cpp
          api/model.cpp
          api/model_files.cpp
          api/model_questions.cpp
          api/passes.cpp
          api/sketch.cpp
          engines/bdd/bdd_bounds.cpp
          engines/bdd/bdd_derivatives.cpp
          engines/bdd/bdd_sampler.cpp
          engines/bdd/bdd_trials.cpp
          engines/bdd/builder.cpp
          engines/bdd/exact_bdd.cpp
          engines/bdd/frontier_refinement.cpp
          engines/bdd/frontier_search.cpp
          engines/bdd/frontier_steps.cpp
          engines/bdd/manager.cpp
          engines/bdd/node_order.cpp
          engines/bdd/order_heuristics.cpp
          engines/bdd/ordering.cpp
          engines/bdd/refinement.cpp
          engines/bdd/trie.cpp
          engines/bdd/weighted_bdd.cpp
          engines/buckets/bucket_count.cpp
          engines/buckets/bucket_derivatives.cpp
          engines/buckets/bucket_engine.cpp
          engines/buckets/bucket_sampler.cpp
          engines/buckets/factors.cpp
          engines/buckets/min_fill.cpp
          engines/buckets/plan.cpp
          engines/buckets/tables.cpp
          engines/cube_weights.cpp
          engines/derivative_bounds.cpp
          engines/elimination/cell_models.cpp
          engines/elimination/elimination.cpp
          engines/gradient.cpp
          engines/klm/klm.cpp
          engines/query.cpp
          engines/rejection.cpp
          engines/sampling/karp_luby_sampler.cpp
          engines/sampling/occurrences.cpp
          engines/sampling/pivot_trials.cpp
          engines/sampling/sampling.cpp
          engines/sampling/scan_plan.cpp
          engines/search/guard_bounds.cpp
          engines/search/search.cpp
          engines/sequential_estimator.cpp
          engines/simulation/fault_simulation.cpp
          engines/symbolic/cell_counter.cpp
          engines/symbolic/symbolic.cpp
          engines/task.cpp
          engines/transform/cone.cpp
          engines/transform/factoring.cpp
          engines/transform/fixing.cpp
          engines/transform/network_reduction.cpp
          engines/transform/reachability.cpp
          engines/transform/splitter.cpp
          engines/transform/subformula.cpp
          engines/transform/twins.cpp
          formula/circuit.cpp
          formula/compile.cpp
          formula/cube_cleaner.cpp
          formula/distribution.cpp
          formula/expansion.cpp
          formula/formula.cpp
          formula/gate_list.cpp
          formula/instance.cpp
          formula/loops.cpp
          formula/modules.cpp
          formula/network.cpp
          formula/probability.cpp
          formula/weights.cpp
          io/chunk_parser.cpp
          io/decompress.cpp
          io/files.cpp
          io/line_parser.cpp
          io/model_reader.cpp
          io/named_model.cpp
          io/networks/chances.cpp
          io/networks/edge_list.cpp
          io/networks/graph.cpp
          io/networks/graphml.cpp
          io/networks/relnet.cpp
          io/plants/formats.cpp
          io/plants/ftrex.cpp
          io/plants/galileo.cpp
          io/plants/mard.cpp
          io/plants/plant.cpp
          io/plants/saphsolve.cpp
          io/plants/to_model.cpp
          io/psa/alignments.cpp
          io/psa/common_cause.cpp
          io/psa/consequences.cpp
          io/psa/expressions.cpp
          io/psa/failure_models.cpp
          io/psa/gate_builder.cpp
          io/psa/sequences.cpp
          io/psa/substitutions.cpp
          io/psa/symbol_table.cpp
          io/psa/syntax.cpp
          io/psa/targets.cpp
          io/reader.cpp
          io/tables/basic_events.cpp
          io/tables/csv_reader.cpp
          io/tables/cut_sets.cpp
          io/text_source.cpp
          io/unicode.cpp
          io/unread_formats.cpp
          io/weight_text.cpp
          lineage/alternatives.cpp
          lineage/choices.cpp
          lineage/encoding.cpp
          lineage/event.cpp
          lineage/event_table.cpp
          lineage/gate_table.cpp
          lineage/key.cpp
          lineage/lineage_text.cpp
          lineage/links.cpp
          lineage/nested_event.cpp
          lineage/ordering.cpp
          lineage/parts.cpp
          lineage/rows.cpp
          lineage/topology.cpp
          report/measures.cpp
          report/report.cpp
          report/results.cpp
          report/tables.cpp
          sketch/kmv_sketch.cpp
          sketch/model_finder.cpp
          sketch/sketch_format.cpp
          sketch/sketch_rule.cpp
          sketch/sketch_state.cpp
          solve/count.cpp
          solve/count_job.cpp
          solve/count_portfolio.cpp
          solve/counter.cpp
          solve/decomposition/cardinality.cpp
          solve/decomposition/cube_rules.cpp
          solve/decomposition/decomposer.cpp
          solve/decomposition/decomposition.cpp
          solve/decomposition/gate_rules.cpp
          solve/given.cpp
          solve/importance.cpp
          solve/importance/chain_rule.cpp
          solve/importance/conditioning.cpp
          solve/importance/core_ranking.cpp
          solve/importance/exact_gradient.cpp
          solve/importance/influence.cpp
          solve/importance/known_cores.cpp
          solve/importance/leaves.cpp
          solve/importance/ranker.cpp
          solve/portfolio.cpp
          solve/recursive_conditioning.cpp
          solve/samples.cpp
          solve/scheduler.cpp
          solve/shares.cpp
          ${xml_parser}
  KERNELS engines/gate_kernels.cpp
          engines/buckets/table_kernels.cpp
          engines/sampling/sampling_kernels.cpp
          engines/symbolic/symbolic_kernels.cpp
          io/scan_kernels.cpp
  COLD "^(api|io|lineage|report)/"
  LIBRARIES nlohmann_json::nlohmann_json ${libraries})
target_compile_definitions(dnfcount_dnf PRIVATE DNFCOUNT_VERSION="${PROJECT_VERSION}")

get_property(objects GLOBAL PROPERTY DNFCOUNT_OBJECTS)
get_property(kernels GLOBAL PROPERTY DNFCOUNT_KERNEL_OBJECTS)

# The library with its internals, for this tree. Its users add the compression and XML libraries, static or shared.
add_library(dnfcount_archive STATIC ${objects} ${kernels})
target_link_libraries(dnfcount_archive PUBLIC Threads::Threads)
add_library(dnfcount_internal INTERFACE)
target_link_libraries(dnfcount_internal INTERFACE dnfcount_archive ${libraries})

# The public library.
if(PROJECT_IS_TOP_LEVEL OR BUILD_SHARED_LIBS)
  add_library(dnfcount SHARED ${objects} ${kernels})
  target_link_libraries(dnfcount PRIVATE Threads::Threads ${libraries})
  set_target_properties(dnfcount PROPERTIES VERSION ${DNFCOUNT_ABI}.${PROJECT_VERSION} SOVERSION ${DNFCOUNT_ABI})
else()
  add_library(dnfcount INTERFACE)
  target_link_libraries(dnfcount INTERFACE dnfcount_internal)
endif()
target_include_directories(dnfcount INTERFACE $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
target_compile_features(dnfcount INTERFACE cxx_std_20)
add_library(dnfcount::dnfcount ALIAS dnfcount)
