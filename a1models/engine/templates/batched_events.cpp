{# USES_VARIABLES { _synaptic_pre } #}
{# Brian2's synapses template, for code that changes only its own synapse. The variables of a batch
   are copied side by side, where the statements and their exponentials vectorise. #}
{% extends 'common_group.cpp' %}

{% block maincode %}
    const size_t _vectorisation_idx = -1;
    {{scalar_code|autoindent}}

    constexpr int _batch = 64;
    const int32_t* const _events = {{pathway.name}}.peek()->data();
    const int _count = {{pathway.name}}.peek()->size();
    const int _stride = {{pathway.name}}.may_repeat_a_synapse() ? 1 : _batch;
    {% for variable in synaptic %}
    alignas(64) {{c_data_type(variable.dtype)}} _copy_{{variable.name}}[_batch];
    {% endfor %}
    for (int _first = 0; _first < _count; _first += _stride)
    {
        const int _size = std::min(_stride, _count - _first);
        {# A short batch repeats its last event, so that every event is computed the same way. #}
        for (int _row = 0; _row < _batch; _row++)
        {
            const int32_t _coming = _events[std::min(_first + _row + 2 * _batch, _count - 1)];
            const int32_t _synapse = _events[_first + std::min(_row, _size - 1)];
            {% for variable in synaptic %}
            __builtin_prefetch({{get_array_name(variable)}} + _coming);
            _copy_{{variable.name}}[_row] = {{get_array_name(variable)}}[_synapse];
            {% endfor %}
        }
        {
            {% for variable in synaptic %}
            auto& {{get_array_name(variable)}} = _copy_{{variable.name}};
            {% endfor %}
            for (int _idx = 0; _idx < _batch; _idx++)
            {
                const size_t _vectorisation_idx = _idx;
                {{vector_code|autoindent}}
            }
        }
        for (int _row = 0; _row < _size; _row++)
        {
            {% for variable in written %}
            {{get_array_name(variable)}}[_events[_first + _row]] = _copy_{{variable.name}}[_row];
            {% endfor %}
        }
    }
{% endblock %}
