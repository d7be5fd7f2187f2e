{{/* The variables by which any pod reaches the store. */}}
{{- define "foresail.storageEnv" -}}
{{- $storage := .Values.storage -}}
{{- $chosen := compact (list $storage.existingSecret $storage.workloadIdentity.enabled .Values.azurite.enabled) -}}
{{- /* With no choice made, the default Secret must exist; which only a render that reaches a cluster can tell. */ -}}
{{- $default := lookup "v1" "Secret" .Release.Namespace "foresail-storage" | default dict -}}
{{- $lost := and (not $chosen) (not $default) (lookup "v1" "Service" "default" "kubernetes") -}}
{{- /* If it is this release's own, an upgrade has dropped azurite.enabled. */ -}}
{{- if and (not $chosen) (eq (dig "metadata" "annotations" "meta.helm.sh/release-name" "" $default) .Release.Name) -}}
{{- fail "This release keeps its models in Azurite, and would delete them without azurite.enabled=true. Set that again, upgrade with --reset-then-reuse-values, or choose another kind of storage." -}}
{{- end -}}
{{- if or $lost (gt (len $chosen) 1) -}}
{{- fail "Choose exactly one kind of storage: storage.existingSecret=NAME, storage.workloadIdentity.enabled=true, or azurite.enabled=true to try Foresail out." -}}
{{- end -}}
- name: FORESAIL_STORE
  value: {{ $storage.location | quote }}
{{- if $storage.workloadIdentity.enabled }}
- name: FORESAIL_AZURE_AUTH
  value: workload-identity
- name: AZURE_STORAGE_ACCOUNT
  value: {{ required "storage.workloadIdentity.account must name the storage account." $storage.workloadIdentity.account | quote }}
{{- else }}
- name: AZURE_STORAGE_CONNECTION_STRING
  valueFrom:
    secretKeyRef:
      name: {{ $storage.existingSecret | default "foresail-storage" | quote }}
      key: {{ .Values.azurite.enabled | ternary "connectionString" $storage.existingSecretKey | quote }}
{{- end }}
{{- with .Values.extraEnv }}
{{ toYaml . }}
{{- end }}
{{- end }}

{{/* Labels of a pod that reaches the store. */}}
{{- define "foresail.storagePodLabels" -}}
{{- $identity := .Values.storage.workloadIdentity.enabled | ternary (dict "azure.workload.identity/use" "true") dict -}}
{{ merge $identity .Values.podLabels | toYaml }}
{{- end }}

{{/* Takes (list $ component): an account that reaches the store. A pod that needs an API token asks for one. */}}
{{- define "foresail.serviceAccount" -}}
{{- $identity := (first .).Values.storage.workloadIdentity -}}
apiVersion: v1
kind: ServiceAccount
metadata:
  {{- include "foresail.metadata" . | nindent 2 }}
  {{- if $identity.enabled }}
  annotations:
    azure.workload.identity/client-id: {{ required "storage.workloadIdentity.clientId must name the managed identity." $identity.clientId | quote }}
    {{- with $identity.tenantId }}
    azure.workload.identity/tenant-id: {{ . | quote }}
    {{- end }}
  {{- end }}
automountServiceAccountToken: false
{{- end }}
