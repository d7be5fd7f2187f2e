{{- if .Values.networkPolicy.enabled }}
{{- $own := list (dict "podSelector" (dict "matchLabels" (dict "app.kubernetes.io/name" "foresail"))) }}
{{- $registry := list (dict "podSelector" (dict "matchLabels" (include "foresail.selector" "registry" | fromYaml))) }}
{{- $controller := list (dict "podSelector" (dict "matchLabels" (include "foresail.selector" "controller" | fromYaml))) }}
{{- $clients := concat $own .Values.networkPolicy.clients }}
{{- $monitoring := .Values.networkPolicy.monitoring }}
{{- /* By component, then by port: who may connect. The registry and the controller read the scorers' statistics. */}}
{{- $allowed := dict
  "registry" (dict "http" $clients "metrics" $monitoring)
  "scorer" (dict "http" $clients "metrics" (concat $registry $controller $monitoring))
  "controller" (dict "metrics" $monitoring)
  "job" dict }}
{{- if .Values.azurite.enabled }}{{ $_ := set $allowed "azurite" (dict "blob" $own) }}{{ end }}
{{- range $component, $ports := $allowed }}
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  {{- include "foresail.metadata" (list $ $component) | nindent 2 }}
spec:
  podSelector:
    matchLabels:
      {{- include "foresail.selector" $component | nindent 6 }}
  policyTypes: [Ingress]
  {{- $rules := list }}
  {{- /* A rule with no peers would admit everyone. */}}
  {{- range $port, $peers := $ports }}
  {{- if $peers }}{{ $rules = append $rules (dict "ports" (list (dict "port" $port)) "from" $peers) }}{{ end }}
  {{- end }}
  {{- with $rules }}
  ingress:
    {{- toYaml . | nindent 4 }}
  {{- end }}
{{- end }}
{{- end }}
