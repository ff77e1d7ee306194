set(libraries ZLIB::ZLIB LibLZMA::LibLZMA)
if(EXPAT_FOUND)
  set(xml_parser io/psa/xml_expat.cpp)
  list(APPEND libraries EXPAT::EXPAT)
else()
  set(xml_parser io/psa/xml_absent.cpp)
  message(NOTICE "dnfcount: skipping the Open-PSA reader, which needs Expat 2.4 or later (libexpat1-dev)")
endif()

dnfcount_add_layer(
  dnf
  SOURCES api/answer_table.cpp
          api/call.cpp
          api/count.cpp
          api/counting.cpp
          api/details_report.cpp
          api/events.cpp
          api/formula.cpp
          api/importance.cpp
          api/lineage.cpp
          api/measures.cpp
          api/model.cpp
          api/model_data.cpp
          api/model_files.cpp
          api/quantify.cpp
          api/report.cpp
          api/results.cpp
          api/samples.cpp
          api/sketch.cpp
          api/sketch_format.cpp
          api/sketch_state.cpp
          api/subject.cpp
          engines/allowance.cpp
          engines/bounds.cpp
          engines/chains.cpp
          engines/diagram/blueprint.cpp
          engines/diagram/bounding_diagrams.cpp
          engines/diagram/builder.cpp
          engines/diagram/cube_orders.cpp
          engines/diagram/diagram.cpp
          engines/diagram/exact_diagram.cpp
          engines/diagram/forest.cpp
          engines/diagram/gap_trials.cpp
          engines/diagram/layout.cpp
          engines/diagram/plain_trials.cpp
          engines/diagram/trie.cpp
          engines/elimination/cell_models.cpp
          engines/elimination/elimination.cpp
          engines/elimination/elimination_contender.cpp
          engines/elimination/width_profile.cpp
          engines/exact/search.cpp
          engines/exact/search_contender.cpp
          engines/exact/splitter.cpp
          engines/exact/subformula.cpp
          engines/gates/cone.cpp
          engines/gates/expansion.cpp
          engines/gates/fixing.cpp
          engines/gates/gate_orders.cpp
          engines/gates/shared_diagrams.cpp
          engines/guard_bounds.cpp
          engines/importance/conditioning.cpp
          engines/importance/decomposition.cpp
          engines/importance/effect.cpp
          engines/importance/enclosure.cpp
          engines/importance/exact_effects.cpp
          engines/importance/flip_circuit.cpp
          engines/importance/flip_trials.cpp
          engines/importance/gradient.cpp
          engines/importance/importance.cpp
          engines/importance/influence.cpp
          engines/importance/leaves.cpp
          engines/importance/occurrences.cpp
          engines/importance/pivot_blocks.cpp
          engines/importance/pivot_trials.cpp
          engines/importance/ranker.cpp
          engines/importance/rates.cpp
          engines/importance/study.cpp
          engines/inquiry.cpp
          engines/klm.cpp
          engines/masses.cpp
          engines/planner/composition.cpp
          engines/planner/contest.cpp
          engines/planner/cores.cpp
          engines/planner/field.cpp
          engines/planner/flat_contest.cpp
          engines/planner/gate_planner.cpp
          engines/planner/planner.cpp
          engines/planner/schedule.cpp
          engines/planner/tops.cpp
          engines/planner/tournament.cpp
          engines/samples/cover_models.cpp
          engines/samples/cube_models.cpp
          engines/samples/rejection.cpp
          engines/samples/samples.cpp
          engines/sampling/grouping.cpp
          engines/sampling/sampling.cpp
          engines/sampling/scan_plan.cpp
          engines/sampling/trials.cpp
          engines/simplify/shell.cpp
          engines/simplify/simplify.cpp
          engines/simplify/twins.cpp
          engines/sketch/coins.cpp
          engines/sketch/literal_equations.cpp
          engines/sketch/model_finder.cpp
          engines/sketch/sketch_chains.cpp
          engines/sketch/sketch_rule.cpp
          engines/stages.cpp
          engines/symbolic/cell_counter.cpp
          engines/symbolic/published.cpp
          engines/symbolic/symbolic.cpp
          formula/chance.cpp
          formula/circuit.cpp
          formula/cube_cleaner.cpp
          formula/distribution.cpp
          formula/flat_formula.cpp
          formula/gate_list.cpp
          formula/named_model.cpp
          formula/nested_formula.cpp
          formula/network.cpp
          formula/weights.cpp
          io/assembler.cpp
          io/characters.cpp
          io/chunk_parser.cpp
          io/cube_sink.cpp
          io/decompress.cpp
          io/file_source.cpp
          io/json_string.cpp
          io/line_parser.cpp
          io/model_reader.cpp
          io/psa/catalogue.cpp
          io/psa/common_cause.cpp
          io/psa/event_tree_index.cpp
          io/psa/expressions.cpp
          io/psa/failure_models.cpp
          io/psa/house_settings.cpp
          io/psa/logic.cpp
          io/psa/psa_reader.cpp
          io/psa/sequences.cpp
          io/psa/syntax.cpp
          io/reader.cpp
          io/replace_file.cpp
          io/tables/cut_set_columns.cpp
          io/tables/cut_set_list.cpp
          io/tables/event_columns.cpp
          io/tables/event_list.cpp
          io/tables/name_splitter.cpp
          io/tables/sheet.cpp
          io/text_source.cpp
          io/transcode.cpp
          io/unicode.cpp
          io/unread_formats.cpp
          io/weight_text.cpp
          io/window.cpp
          lineage/alternatives.cpp
          lineage/encoding.cpp
          lineage/event.cpp
          lineage/event_reader.cpp
          lineage/event_table.cpp
          lineage/gate_table.cpp
          lineage/key.cpp
          lineage/key_text.cpp
          lineage/lineage_text.cpp
          lineage/nested_event.cpp
          lineage/ordering.cpp
          lineage/parts.cpp
          lineage/row_queue.cpp
          lineage/rows.cpp
          ${xml_parser}
  KERNELS engines/diagram/diagram_kernels.cpp
          engines/importance/pivot_kernels.cpp
          engines/sampling/sampling_kernels.cpp
          engines/symbolic/symbolic_kernels.cpp
          io/scan_kernels.cpp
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
  set_target_properties(dnfcount PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})
else()
  add_library(dnfcount INTERFACE)
  target_link_libraries(dnfcount INTERFACE dnfcount_internal)
endif()
target_include_directories(dnfcount INTERFACE $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
target_compile_features(dnfcount INTERFACE cxx_std_20)
add_library(dnfcount::dnfcount ALIAS dnfcount)
