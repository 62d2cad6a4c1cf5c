<?xml version="1.0" standalone="no"?>
<!DOCTYPE service-group SYSTEM "avahi-service.dtd">
<!-- For /etc/avahi/services/chiplight.service. Keep the port the same as the rig's dashboard's. -->
<service-group>
  <name replace-wildcards="yes">chiplight on %h</name>
  <service>
    <type>_http._tcp</type>
    <port>8080</port>
    <txt-record>path=/</txt-record>
  </service>
</service-group>
