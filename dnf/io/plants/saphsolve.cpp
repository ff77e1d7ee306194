// The JSON that SAPHIRE writes for its solver, SAPHSOLVE: one event tree's sequences, with their fault trees
// and events. They refer to each other by numbers, in any order, so they are gathered first and then entered.

#include <nlohmann/json.hpp>

#include "dnf/io/plants/saphire.hpp"

namespace dnfcount::dnf::plants {
namespace {

using Id = std::uint32_t;

/// The members of a JSON object that are numbers, strings or lists of those, all as text.
class JsonRecord {
 public:
  using Member = std::pair<std::string, std::string>;

  void open(std::string_view place, Origin origin) {
    place_ = place;
    origin_ = origin;
    members_.clear();
  }
  /// A list adds its key once for each of its elements.
  void add(const std::string& key, std::string value) { members_.emplace_back(key, std::move(value)); }

  /// The key under which the object, or the list that has it, stands.
  [[nodiscard]] const std::string& place() const { return place_; }
  [[nodiscard]] std::span<const Member> members() const { return members_; }
  [[nodiscard]] const std::string* find(std::string_view key) const {
    const auto found = std::ranges::find(members_, key, &Member::first);
    return found == members_.end() ? nullptr : &found->second;
  }
  [[nodiscard]] std::string text_or_blank(std::string_view key) const {
    const std::string* value = find(key);
    return value != nullptr ? *value : "";
  }

  // These throw SourceError.
  [[nodiscard]] const std::string& text(std::string_view key) const {
    if (const std::string* value = find(key)) return *value;
    refuse_at(origin_, "an entry of '", place_, "' has no '", key, "'");
  }
  [[nodiscard]] Id id(std::string_view key) const { return id(key, text(key)); }
  [[nodiscard]] Id id(std::string_view key, std::string_view value) const {
    if (const std::optional<Id> number = parse_count(value)) return *number;
    refuse_at(origin_, "an entry of '", place_, "' has ", quoted_name(value), " for '", key,
              "', which takes whole numbers from 0 to 2^32 - 1");
  }

 private:
  std::string place_;
  Origin origin_;
  std::vector<Member> members_;
};

/// Gathers the model from the events of the JSON parser. A document tree would take twice as long.
class SaphsolveReader final : public nlohmann::json_sax<nlohmann::json> {
 public:
  SaphsolveReader(const PlantFile& file, Plant& plant, core::Pacer& pacer)
      : text_(file.text), origin_{file.number, 0}, plant_(plant), pacer_(pacer) {}

  void read() {
    nlohmann::json::sax_parse(text_, this);
    for (const Tree& tree : trees_) enter_tree(tree);
    for (const Sequence& sequence : sequences_) enter_sequence(sequence);
  }

  bool null() override { return true; }
  bool boolean(bool value) override { return add(value ? "true" : "false"); }
  bool number_integer(number_integer_t value) override { return add(std::to_string(value)); }
  bool number_unsigned(number_unsigned_t value) override { return add(std::to_string(value)); }
  bool number_float(number_float_t /*value*/, const string_t& text) override { return add(text); }
  bool string(string_t& value) override { return add(value); }
  bool binary(binary_t& /*value*/) override { return true; }
  bool start_array(std::size_t /*size*/) override { return true; }
  bool end_array() override { return true; }

  bool key(string_t& key) override {
    key_ = key;
    std::ranges::transform(key_, key_.begin(), lower_case);
    return true;
  }

  bool start_object(std::size_t /*size*/) override {
    if (depth_ == open_.size()) refuse_at(origin_, "the JSON is nested too deeply for a SAPHSOLVE model");
    open_[depth_++].open(key_, origin_);
    return true;
  }

  bool end_object() override {
    const JsonRecord& record = open_[--depth_];
    key_ = record.place();  // for the next element of a list
    if (key_ == "gatelist") gather_gate(record);
    if (key_ == "eventlist") enter_event(record);
    if (key_ == "sequencelist") gather_sequence(record);
    if (key_ == "ftheader") tree_.header = {record.id("ftid"), record.id("gtid"), record.id("evid")};
    if (key_ == "faulttreelist") trees_.push_back(std::exchange(tree_, {}));
    if (key_ == "sysgatelist") number(tops_, record.id("id"), record.text("name"), "fault trees");
    return true;
  }

  bool parse_error(std::size_t position, const std::string& /*token*/,
                   const nlohmann::json::exception& error) override {
    const std::string_view before = text_.substr(0, position);
    // The library's message has its code and the place, then the cause, and then the text that it last read.
    std::string_view cause = error.what();
    if (const std::size_t dash = cause.find(" - "); dash != std::string_view::npos)
      cause.remove_prefix(dash + 3);
    constexpr std::size_t kLongest = 120;
    refuse_at({origin_.file, 1 + static_cast<std::uint64_t>(std::ranges::count(before, '\n'))},
              "this SAPHSOLVE file is not valid JSON: ",
              printable(cause.substr(0, std::min(cause.find("; last read"), kLongest))));
  }

 private:
  using Numbered = std::unordered_map<Id, Variable>;
  struct Input {
    Id id;
    bool is_gate;
    bool is_negated;
  };
  struct TreeGate {
    Id id;
    Gate gate;
    std::vector<Input> inputs = {};
  };
  struct Header {
    Id tree;
    Id top_gate;
    Id event;
  };
  struct Tree {
    std::optional<Header> header;
    std::vector<TreeGate> gates;
  };
  struct Sequence {
    Id id;
    Id initiator;
    std::vector<Id> logic = {};
  };

  bool add(std::string value) {
    if (depth_ > 0) open_[depth_ - 1].add(key_, std::move(value));
    pacer_.step(64);
    return true;
  }

  Variable number(Numbered& nodes, Id id, std::string_view name, std::string_view kind) {
    const Variable node = plant_.node(name, origin_);
    if (nodes.try_emplace(id, node).first->second != node)
      refuse_at(origin_, "two ", kind, " have the id ", id, "; give one of them another");
    return node;
  }

  Variable find(const Numbered& nodes, Id id, std::string_view list, std::string_view user) const {
    if (const auto found = nodes.find(id); found != nodes.end()) return found->second;
    refuse_at(origin_, quoted_name(user), " refers to the id ", id, ", which is not in '", list, "'");
  }

  void enter_event(const JsonRecord& record) {
    const std::string& name = record.text("name");
    const Variable event = number(events_, record.id("id"), name, "events");
    if (is_word(record.text_or_blank("initf"), "i")) plant_.nodes[event].is_initiator = true;
    const std::string* word = record.find("value");
    if (const std::optional<Weight> value =
            word != nullptr ? parse_value(*word, name, origin_) : std::nullopt)
      set_saphire_value(plant_, event, *value, record.text_or_blank("calctype"), origin_);
  }

  void gather_gate(const JsonRecord& record) {
    const Id id = record.id("gateid");
    std::optional<Gate> type = parse_saphire_gate_type(record.text("gatetype"));
    if (!type) {
      refuse_at(origin_, "gate ", id, " has the type ", quoted_name(record.text("gatetype")),
                ", which is none of 'and', 'or', 'nand', 'nor' and 'K/N'");
    }
    TreeGate gate{id, std::move(*type)};
    for (const auto& [key, value] : record.members()) {
      const bool is_gate = key == "gateinput" || key == "compgateinput";
      if (is_gate || key == "eventinput" || key == "compeventinput")
        gate.inputs.push_back({record.id(key, value), is_gate, key.starts_with("comp")});
    }
    check_size(record, "numinputs", gate.inputs.size(), "gate ", id);
    tree_.gates.push_back(std::move(gate));
  }

  void gather_sequence(const JsonRecord& record) {
    Sequence sequence{record.id("seqid"), record.id("initid")};
    for (const auto& [key, value] : record.members()) {
      if (key == "logiclist") sequence.logic.push_back(record.id(key, value));
    }
    check_size(record, "numlogic", sequence.logic.size(), "sequence ", sequence.id);
    sequences_.push_back(std::move(sequence));
  }

  /// This notices inputs of a kind that is not read.
  void check_size(const JsonRecord& record, std::string_view key, std::size_t size, std::string_view kind,
                  Id id) const {
    if (record.find(key) == nullptr || record.id(key) == size) return;
    refuse_at(origin_, kind, id, " has ", size, " inputs that can be read, but its '", key, "' is ",
              record.id(key));
  }

  /// The top gate has the tree's name. The other gates have only numbers, which are local to the tree.
  void enter_tree(const Tree& tree) {
    if (!tree.header) refuse_at(origin_, "an entry of 'faulttreelist' has no 'ftheader'");
    const Variable top = find(tops_, tree.header->tree, "sysgatelist", "faulttreelist");
    const std::string& name = plant_.nodes[top].name;
    listed_trees_.emplace(tree.header->tree, top);
    if (tree.gates.empty()) {
      const Variable event = find(events_, tree.header->event, "eventlist", name);
      if (event != top) plant_.define(top, {.inputs = {make_literal(event)}}, origin_);
      return;
    }
    Numbered gates;
    for (const TreeGate& gate : tree.gates)
      number(gates, gate.id, gate.id == tree.header->top_gate ? name : core::text(name, ".G", gate.id),
             "gates");
    find(gates, tree.header->top_gate, "gatelist", name);
    for (const TreeGate& stated : tree.gates) {
      Gate gate = stated.gate;
      for (const auto& [id, is_gate, is_negated] : stated.inputs) {
        const Variable input = find(is_gate ? gates : events_, id, is_gate ? "gatelist" : "eventlist", name);
        gate.inputs.push_back(make_literal(input, is_negated));
      }
      pacer_.step(64 * gate.inputs.size());
      plant_.define(gates[stated.id], std::move(gate), origin_);
    }
  }

  void enter_sequence(const Sequence& sequence) {
    // An entry is a tree's number, plus a bit that says that it is one, plus a bit if the system succeeds.
    constexpr Id kTree = Id{1} << 18;
    constexpr Id kSuccess = Id{1} << 31;
    const std::string name = core::text("S", sequence.id);
    std::vector<Literal> outcomes;
    for (const Id entry : sequence.logic) {
      if ((entry & ~kSuccess) / kTree != 1)
        refuse_at(origin_, "the 'logiclist' of ", name, " has ", entry, ", which stands for no fault tree");
      outcomes.push_back(
          make_literal(find(listed_trees_, entry % kTree, "faulttreelist", name), entry >= kSuccess));
    }
    plant_.add_sequence(name, find(events_, sequence.initiator, "eventlist", name), std::move(outcomes),
                        origin_);
  }

  std::string_view text_;
  Origin origin_;  // The parser gives no lines, so messages name ids.
  Plant& plant_;
  core::Pacer& pacer_;

  std::array<JsonRecord, 16> open_;
  std::size_t depth_ = 0;
  std::string key_;

  Tree tree_;  // the one that is being read
  std::vector<Tree> trees_;
  std::vector<Sequence> sequences_;
  Numbered events_;
  Numbered tops_;
  Numbered listed_trees_;  // those of tops_ that 'faulttreelist' has
};

}  // namespace

bool is_saphsolve(std::string_view head) {
  return head.starts_with('{') && mentions(head, "\"saphiresolveinput\"");
}

void read_saphsolve(const PlantFile& file, Plant& plant, core::Pacer& pacer) {
  SaphsolveReader(file, plant, pacer).read();
}

}  // namespace dnfcount::dnf::plants
