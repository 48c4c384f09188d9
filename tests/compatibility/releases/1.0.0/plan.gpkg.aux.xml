<PAMDataset>
  <Metadata>
    <MDI key="CSC_FORMAT_VERSION">1</MDI>
  </Metadata>
</PAMDataset>
