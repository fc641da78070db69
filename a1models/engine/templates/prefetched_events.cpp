{# USES_VARIABLES { _synaptic_pre } #}
{# Brian2's synapses template, which asks for each synapse's variables well before it needs them. #}
{% extends 'common_group.cpp' %}

{% block maincode %}
    const size_t _vectorisation_idx = -1;
    {{scalar_code|autoindent}}

    const int32_t* const _events = {{pathway.name}}.peek()->data();
    const int _count = {{pathway.name}}.peek()->size(), _ahead = 128;
    for (int _event = 0; _event < _count; _event++)
    {
        if (_event % 4 == 0)  // consecutive events mostly share cache lines
        {
            const int32_t _coming = _events[std::min(_event + _ahead, _count - 1)];
            {% for variable in synaptic %}
            __builtin_prefetch({{get_array_name(variable)}} + _coming);
            {% endfor %}
        }
        const size_t _idx = _events[_event];
        const size_t _vectorisation_idx = _idx;
        {{vector_code|autoindent}}
    }
{% endblock %}
